"""Tables in a PDF or in plain text, where nothing but their rows of numbers shows them."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from somabci.audit.extraction.document import Grid, Line, Span
from somabci.audit.extraction.finders.table_cells import CELL, SUMMARY_LABEL, is_numbered

_TOKEN = re.compile(rf"(?P<cell>(?:(?:[<>] ?)?{CELL}|[-–—]|(?i:n/?a))(?= |$))|\S+")
_ENDS_IN_SUMMARY = re.compile(rf"(?<= )(?:{SUMMARY_LABEL})(?: (?:{SUMMARY_LABEL}))?$", re.I)
_CAPTION = re.compile(r"(?i:table|tab\.) ?(?:[A-Z]?\d+|[IVX]+)\b(?! [a-z])")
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
    """Each run of rows. Where their cells do not line up, the rows hold only their labels."""
    for is_table, run in groupby(map(_row, range(len(lines)), lines), bool):
        rows = [row for row in run if row] if is_table else []
        if rows:
            yield _grid(lines, rows)


def _row(index: int, line: Line) -> _Row | None:
    if not line.spans or len(line.text) > 1000 or _CAPTION.match(line.text):
        return None
    words, cells, word = [], [], 0
    for token in _TOKEN.finditer(line.text):
        last = word + token[0].count(" ")
        if token["cell"]:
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
    ):
        return None
    return _Row(index, label, cells)


def _grid(lines: Sequence[Line], rows: list[_Row]) -> Grid:
    first, after = rows[0].line, rows[-1].line + 1
    rows = _with_numbers_as_labels(rows)
    columns, cells = _aligned(rows)
    nearby = [*reversed(lines[max(first - _CAPTION_LINES, 0) : first]), *lines[after : after + 2]]
    found = next((line for line in nearby if _CAPTION.match(line.text)), None)
    below = [line.text for line in reversed(nearby[: nearby.index(found)])] if found else []
    caption = " ".join([found.text, *below[:2]]) if found else ""
    above = [line for line in lines[max(first - _HEADING_LINES, 0) : first] if line.spans]
    heading = _heading(above, columns)
    body = [[row.label, *values] for row, values in zip(rows, cells, strict=True)]
    return Grid(caption, lines[first].place, [["", *heading], *body])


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
            table.append([])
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
        if _CAPTION.match(line.text) or sum(word.islower() for word in words) > len(columns) + 1:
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
