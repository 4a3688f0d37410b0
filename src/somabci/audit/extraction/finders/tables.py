"""Tables with a mean or an SD, also in a PDF or text where only rows of numbers show them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise, zip_longest
from typing import NamedTuple

from somabci.audit.extraction.document import Grid, Line, Span
from somabci.audit.extraction.finders.found import FoundSummary, FoundTable, decimal

Row = Sequence[str]
_FEWEST_ROWS = 3
_CHECKS = {"mean": "mean", "sd": "sd", "se": "sem"}
_OTHER_STATISTIC = re.compile(
    r"(?:median|mdn|min(?:imum)?|max(?:imum)?|range|total|sum|iqr|variance|n"
    r"|p(?:.values?)?|\d\d ?%.*)\W*",
    re.I,
)
_NOT_ALL_ROWS = re.compile(r"weighted|exclu|omit|outlier|geometric|not included|pooled", re.I)
_COUNTS = re.compile(r"\b(?:n|no|trials|number|size|samples|sessions)\b|#", re.I)

_NUMBER = r"[-–+]?(?:[0-9]{1,9}(?:[.,·][0-9]{1,9})?|\.[0-9]{1,9})"
_MARKS = r"(?: ?%)?(?: ?\^?[*†‡§#]{1,4}| ?\^[a-z0-9,]{1,5})?"
CELL = (
    rf"(?:± ?|\()?({_NUMBER}){_MARKS}"
    rf"(?: ?± ?({_NUMBER}){_MARKS}| ?\(±? ?({_NUMBER}){_MARKS}\){_MARKS}|\))?"
)
_MEAN = r"(?:(?:grand|overall|group) )?(?:means?|averaged?|avg|ave|aver|av)\b\.?"
_SD = r"(?:standard deviation|st(?:d|and)?\.? ?dev|std|s\.? ?d|σ)\b\.?"
_SE = r"(?:standard error|std\.? ?err(?:or)?|s\.? ?e\.? ?m|s\.? ?e)\b\.?"
SUMMARY_LABEL = (
    rf"{_MEAN}(?: ?(?:± ?|\(±? ?)(?:{_SE}|{_SD})\)?)?(?: \(%\))?|(?:± ?)?(?:{_SE}|{_SD})"
)

_DESCRIPTIVE = re.compile(rf"{_OTHER_STATISTIC.pattern}|{SUMMARY_LABEL}", re.I)

_AFTER_LABEL = r"(?:\W|values?|acc(?:uracy)?|all|(?:over|across|of)\b.*|[^\W\d]\b|n ?= ?\d+)*"

_TOKEN = re.compile(rf"(?P<cell>(?:(?:[<>] ?)?{CELL}|[-–—]|(?i:n/?a))(?= |$))|\S+")
_ENDS_IN_SUMMARY = re.compile(rf"(?<= )(?:{SUMMARY_LABEL})(?: (?:{SUMMARY_LABEL}))?$", re.I)
_CAPTION = re.compile(r"(?i:table|tab\.) ?(?:[A-Z]?\d+|[IVX]+)\b(?! [a-z])")
_MOST_WORDS = 6  # in a row's label and its cells of text
_WIDEST = 64
_HEADING_LINES = 3
_CAPTION_LINES = 12


class Cell(NamedTuple):
    value: str
    spread: str


class Summary(NamedTuple):
    statistic: str  # mean, sd or se
    spread: str  # sd, se or nothing: what the label says stands after a mean


class _Cell(NamedTuple):
    text: str
    span: Span


class _Row(NamedTuple):
    line: int
    label: str
    cells: list[_Cell]


def tables_in(grid: Grid) -> Iterator[FoundTable]:
    """A table without summaries stands for a mean whose rows could not be read."""
    rows = [row for row in grid.rows if row]
    yield from _blocks(grid, rows, is_turned=False)
    for n, row in enumerate(rows[:3]):
        has_mean = any(_is_mean_row([cell]) for cell in row[_FEWEST_ROWS:])
        # Beside a column of minima or sizes, a mean describes data that the table does not hold.
        if has_mean and not any(map(_DESCRIPTIVE.fullmatch, row[1:_FEWEST_ROWS])):
            columns = [list(column) for column in zip_longest(*rows[n:], fillvalue="")]
            yield from _blocks(grid, columns, is_turned=True)


def _blocks(grid: Grid, rows: Sequence[Row], is_turned: bool) -> Iterator[FoundTable]:
    """Each run of rows that summaries follow."""
    heading: list[Row] = []
    body: list[Row] = []
    for is_summary, run in groupby(rows, lambda row: _summary(row) is not None):
        if is_summary:
            summaries = list(run)
            is_sound = len(body) >= _FEWEST_ROWS
            if is_sound or (not is_turned and any(map(_is_mean_row, summaries))):
                table = _table(grid, heading, body if is_sound else [], summaries)
                if table.summaries or not is_turned:
                    yield table
            continue
        body = []
        for row in run:
            if _OTHER_STATISTIC.fullmatch(row[0]) or not any(row):
                continue
            if _is_data(row, is_first=row is rows[0]):
                body.append(row)
            elif not (body and _is_missing(row)):
                heading = [*heading, row] if not body and len(heading) < 3 else heading
                body = []
        if len(heading) == 1 and is_numbered([row[0] for row in (*heading, *body)], complete=True):
            heading, body = [], [*heading, *body]
        # A heading may be a row of numbers too, such as window lengths.
        if len(body) > _FEWEST_ROWS and is_numbered([row[0] for row in body[1:]], complete=True):
            heading, body = [*heading, body[0]], body[1:]


def _summary(row: Row) -> Summary | None:
    labels = [cell for cell in row[:2] if cell and not cell_of(cell)]
    return next(filter(None, map(summary_of, labels)), None)


def _is_mean_row(row: Row) -> bool:
    summary = _summary(row)
    has_values = len(row) == 1 or any(map(cell_of, row[1:]))
    return bool(summary and summary.statistic == "mean" and has_values)


def _is_data(row: Row, is_first: bool) -> bool:
    """A row of a PDF's table whose cells did not line up has only its label."""
    return not is_first and (any(map(cell_of, row[1:])) or len(row) == 1)


def _is_missing(row: Row) -> bool:
    return any(row[1:]) and all(re.fullmatch(r"(?i)[-–—]*|n/?a", cell) for cell in row[1:])


def _table(grid: Grid, heading: list[Row], body: list[Row], foot: list[Row]) -> FoundTable:
    name = re.match(r"\W*(tab\w*\.? ?\w+)", grid.caption, re.I)
    quote = " … ".join(
        filter(None, [grid.caption[:200], *(" ".join(filter(None, r))[:150] for r in foot[:2])])
    )
    labels = [row[0] for row in body]
    headings, columns, summaries = {}, {}, []
    for n in range(1, max(map(len, foot))):
        cells = [cell_of(row[n]) if n < len(row) else None for row in body]
        has_spreads = any(cell and cell.spread for cell in cells)
        found = [one for row in foot for one in _summaries(f"c{n}", row, n, grid, has_spreads)]
        if found and sum(map(bool, cells)) >= _FEWEST_ROWS:
            headings[f"c{n}"] = _title(heading, n)[:60] or f"Column {n + 1}"
            columns[f"c{n}"] = [cell.value if cell else "" for cell in cells]
            doubt = "" if all(cells) else "some of its cells hold no number"
            summaries += [replace(one, doubt=one.doubt or doubt) for one in found]
    is_weighted = any(_COUNTS.search(cell) for row in heading for cell in row[1:])
    doubt = ""
    if _NOT_ALL_ROWS.search(quote) or (is_weighted and not is_numbered(labels)):
        doubt = "the mean may be weighted, or leave rows out"
    rows = dict(zip(_keys(labels), zip(*columns.values(), strict=True), strict=False))
    is_complete = is_numbered(labels, complete=True)
    title = name[1].title() if name and name[1][-1].isdigit() else name[1] if name else "A table"
    return FoundTable(grid.place, quote, title, headings, rows, summaries, is_complete, doubt)


def _title(heading: list[Row], n: int) -> str:
    """In all rows but the last, a heading also stands over the empty cells to its right."""
    parts = [next(filter(None, reversed(row[1 : n + 1])), "") for row in heading[:-1]]
    parts += [row[n] for row in heading[-1:] if n < len(row)]
    return " ".join(dict.fromkeys(filter(None, parts)))


def _summaries(key: str, row: Row, n: int, grid: Grid, has_spreads: bool) -> Iterator[FoundSummary]:
    summary, cell = _summary(row), cell_of(row[n]) if n < len(row) else None
    if not (summary and cell):
        return
    doubt = "it may summarise the spreads that the rows print" * has_spreads
    check = _CHECKS[summary.statistic]
    yield FoundSummary(key, check, cell.value, doubt=doubt * (check != "mean"))
    if cell.spread and check == "mean":
        named = summary.spread or spread_named(grid.caption)
        doubt = doubt or "the table does not say what this number is" * (
            not named and "±" not in row[n]
        )
        yield FoundSummary(key, _CHECKS[named or "sd"], cell.spread, bool(named), doubt)


def _keys(labels: Sequence[str]) -> list[str]:
    keys = [re.sub(r"[^A-Za-z0-9]+", "-", label).strip("-")[:30] for label in labels]
    keys = [key if key[:1].isalpha() else f"row-{key}" for key in keys]
    is_usable = len(set(keys)) == len(keys) and not {"row-", "null"} & set(keys)
    return keys if is_usable else [f"row-{n}" for n in range(1, len(keys) + 1)]


def cell_of(text: str) -> Cell | None:
    if not (found := re.fullmatch(CELL, text)):
        return None
    value, spread = (
        re.sub(r"^(-?[1-9]\d{0,2}),(?=\d{3}$)", r"\1", number)
        for number in (found[1], found[2] or found[3] or "")
    )
    return Cell(decimal(value), decimal(spread))


def summary_of(label: str) -> Summary | None:
    """`Mean ± SD` is a summary of the table; `Mean age` is a row like any other."""
    found = re.match(rf"\W{{0,2}}?(?:{SUMMARY_LABEL})", label, re.I)
    rest = label[found.end() :] if found else ""
    if not found or len(rest) > 40 or not re.fullmatch(_AFTER_LABEL, rest, re.I):
        return None
    spread = spread_named(found[0])
    return Summary("mean", spread) if re.search(_MEAN, found[0], re.I) else Summary(spread, "")


def spread_named(text: str) -> str:
    if re.search(rf"\b{_SE}", text, re.I):
        return "se"
    return "sd" if re.search(rf"\b{_SD}", text, re.I) else ""


def is_numbered(labels: Sequence[str], complete: bool = False) -> bool:
    """`S1, S2, S4`. A complete series starts at 1 and skips nothing."""
    parts = [re.fullmatch(r"(\D{0,20})([0-9]{1,4})(\D{0,3})", label) for label in labels]
    numbers = [int(part[2]) for part in parts if part]
    if len(numbers) < max(len(labels), 3) or len({part[1] for part in parts if part}) > 1:
        return False
    steps = [b - a for a, b in pairwise(numbers)]
    if complete:
        return numbers[0] == 1 and set(steps) == {1}
    return min(steps) > 0 and steps.count(1) >= 0.7 * len(steps)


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
