"""Tables with a mean or an SD, in a row at the foot or in a column at the side."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, zip_longest

from somabci.audit.extraction.document import Grid
from somabci.audit.extraction.finders.table_cells import (
    SUMMARY_LABEL,
    Summary,
    cell_of,
    is_numbered,
    spread_named,
    summary_of,
)
from somabci.audit.extraction.found import FoundSummary, FoundTable

Row = Sequence[str]
_FEWEST_ROWS = 3
_CHECKS = {"mean": "mean", "sd": "sd", "se": "sem"}
_OTHER_STATISTIC = re.compile(
    r"(?:median|mdn|min(?:imum)?|max(?:imum)?|range|total|sum|iqr|variance|n"
    r"|p(?:.values?)?|\d\d ?%.*)\W*",
    re.I,
)
_DESCRIPTIVE = re.compile(rf"{_OTHER_STATISTIC.pattern}|{SUMMARY_LABEL}", re.I)
_NOT_ALL_ROWS = re.compile(r"weighted|exclu|omit|outlier|geometric|not included|pooled", re.I)
_COUNTS = re.compile(r"\b(?:n|no|trials|number|size|samples|sessions)\b|#", re.I)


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
