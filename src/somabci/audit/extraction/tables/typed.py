"""Tables in plain text, where only spaces part the cells."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from somabci.audit.extraction.document import Cell, Grid, Line, Span
from somabci.audit.extraction.tables.notation import (
    CELL,
    PLACEHOLDER,
    SUMMARY_LABEL,
    caption_name,
    is_numbered,
)

_TOKEN = re.compile(rf"(?P<cell>(?:{PLACEHOLDER}|{CELL})(?= |$))|\S+")
_ENDS_IN_SUMMARY = re.compile(rf"(?<= )(?:{SUMMARY_LABEL})(?: (?:{SUMMARY_LABEL}))?$", re.I)
_MOST_WORDS = 6  # in a row's label and its cells of text
_WIDEST = 64
_HEADING_LINES = 3
_CAPTION_LINES = 12


class _Cell(NamedTuple):
    text: str
    span: Span


class _Row(NamedTuple):
    line: int
    label: str
    cells: list[_Cell]


def grids_in(lines: Sequence[Line]) -> Iterator[Grid]:
    """Each run of rows. A row whose cells do not line up has them all in its first cell."""
    for is_table, run in groupby(map(_row, range(len(lines)), lines), bool):
        rows = [row for row in run if row] if is_table else []
        if rows:
            yield _grid(lines, rows)


def _row(index: int, line: Line) -> _Row | None:
    if not line.spans or len(line.text) > 1000 or caption_name(line.text):
        return None
    cells: list[_Cell] = []
    words, word = [], 0
    for token in _TOKEN.finditer(line.text):
        last = word + token[0].count(" ")
        if token["cell"] and not (token[0] in "-–—" and _is_in_label(line, word, cells)):
            cells.append(_Cell(token[0], (line.spans[word][0], line.spans[last][1])))
        else:
            words.append((token[0], not cells))
        word = last + 1
    label = " ".join(text for text, leads in words if leads)
    is_prose = len(words) > _MOST_WORDS or re.search(r"[=¼]|[,;:]$|\w\w\.$", line.text[-12:])
    trailing = sum(not leads and text.islower() for text, leads in words)
    if (
        not 0 < len(cells) <= _WIDEST
        or is_prose
        or trailing > len(cells)
        or _ENDS_IN_SUMMARY.search(line.text)
        or (any(not leads for _, leads in words) and _is_heading(line))
    ):
        return None
    parts = _parts(line)
    if parts[1:] and words and len(parts) == len(cells) and re.search(r" \d+$", parts[0]):
        label, cells = parts[0], cells[1:]  # as in `Session 2`
    return _Row(index, label, cells)


def _is_heading(line: Line) -> bool:
    """Such as `Subject  Day 1  Day 2`, in which no part is a number by itself."""
    parts = _parts(line)
    return len(parts) > 1 and not any(re.fullmatch(f"{CELL}|{PLACEHOLDER}", one) for one in parts)


def _is_in_label(line: Line, word: int, cells: Sequence[_Cell]) -> bool:
    """The dash of `CSP - aligned`."""
    following = line.text.split()[word + 1 : word + 2]
    return not cells and any(text[0].isalpha() for text in following)


def _parts(line: Line) -> list[str]:
    """What two spaces or more part."""
    words = line.text.split()
    ends = [after[0] - before[1] > 1 for before, after in pairwise(line.spans)]
    marked = (
        word + ("\t" if is_end else " ") for word, is_end in zip(words, [*ends, False], strict=True)
    )
    return "".join(marked).strip().split("\t")


def _grid(lines: Sequence[Line], rows: list[_Row]) -> Grid:
    first, after = rows[0].line, rows[-1].line + 1
    rows = _with_numbers_as_labels(rows)
    columns, cells = _aligned(rows)
    nearby = [*reversed(lines[max(first - _CAPTION_LINES, 0) : first]), *lines[after : after + 2]]
    found = next((line for line in nearby if caption_name(line.text)), None)
    below = [line.text for line in reversed(nearby[1 : nearby.index(found)])] if found else []
    caption = " ".join([found.text, *below[:2]]) if found else ""
    above = [line for line in lines[max(first - _HEADING_LINES, 0) : first] if line.spans]
    parts = _parts(above[-1]) if above else []
    is_parted = len(parts) in (len(columns), len(columns) + 1) and not caption_name(parts[0])
    heading = ["", *parts][-len(columns) - 1 :] if is_parted and parts[1:] else None
    if heading is None:
        names = _heading(above, columns)
        corner = above[-1].text.split()[:1] if above and any(names) else []
        heading = [corner[0] if corner and corner[0] not in names[0] else "", *names]
    body = [[row.label, *values] for row, values in zip(rows, cells, strict=True)]
    grid = [[Cell(text) for text in row] for row in (heading, *body)]
    return Grid(caption, lines[first].place, grid)


def _with_numbers_as_labels(rows: list[_Row]) -> list[_Row]:
    """In `Subject 3  71.5  80.0`, the 3 is no value."""
    result: list[_Row] = []
    for _, group in groupby(rows, lambda row: row.label):
        alike = list(group)
        if is_numbered([row.cells[0].text for row in alike]) and all(r.cells[1:] for r in alike):
            alike = [
                _Row(row.line, f"{row.label} {row.cells[0].text}".strip(), row.cells[1:])
                for row in alike
            ]
        result += alike
    return result


def _aligned(rows: list[_Row]) -> tuple[list[Span], list[list[str]]]:
    """The full rows give the columns; a row with fewer cells is placed by where they stand."""
    counts = [len(row.cells) for row in rows]
    width = max(set(counts), key=lambda count: (counts.count(count), count))
    full = [row.cells for row in rows if len(row.cells) == width]
    columns = [
        (min(cell.span[0] for cell in column), max(cell.span[1] for cell in column))
        for column in zip(*full, strict=True)
    ]
    are_apart = all(before[1] < after[0] for before, after in pairwise(columns))
    table = []
    for row in rows:
        if len(row.cells) == width:
            table.append([cell.text for cell in row.cells])
            continue
        placed = {_column(cell.span, columns): cell.text for cell in row.cells}
        if are_apart and None not in placed and len(placed) == len(row.cells):
            table.append([placed.get(n, "") for n in range(width)])
        else:
            table.append([" ".join(cell.text for cell in row.cells) + " ?"])
    return (columns if are_apart else [(0, 0)] * width), table


def _column(span: Span, columns: Sequence[Span]) -> int | None:
    under = [n for n, (left, right) in enumerate(columns) if span[0] < right and left < span[1]]
    return under[0] if len(under) == 1 else None


def _heading(above: Sequence[Line], columns: Sequence[Span]) -> list[str]:
    """The words over each column; a heading that ends in Mean is counted from the right."""
    for line in reversed(above):
        if found := _ENDS_IN_SUMMARY.search(line.text):
            labels = [one[0] for one in re.finditer(SUMMARY_LABEL, found[0], re.I)]
            words = [*[""] * len(columns), *line.text[: found.start()].split(), *labels]
            return words[-len(columns) :]
    names = [""] * len(columns)
    for line in reversed(above):
        words = line.text.split()
        if caption_name(line.text) or sum(word.islower() for word in words) > len(columns) + 1:
            break
        over: list[list[str]] = [[] for _ in columns]
        for word, span in zip(words, line.spans, strict=True):
            if (column := _column(span, columns)) is not None:
                over[column].append(word)
        if not all(over):
            is_one_each = not any(names) and len(words) == len(columns) + 1
            return words[1:] if is_one_each else names
        names = [" ".join([*top, name]).strip() for top, name in zip(over, names, strict=True)]
    return names
