"""Tables as people save them. Cells stay text, and rows keep the numbers that their author sees."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from somabci.common.errors import UserError, suggest
from somabci.common.storage import read_at_most
from somabci.common.table_files import (
    MAX_BYTES,
    Grid,
    HeaderFit,
    best_header,
    decoded,
    find_delimiter,
    text_rows,
    too_large,
    with_units,
    workbook_sheets,
)
from somabci.common.table_files import key as key
from somabci.common.wording import clipped, listed

FIRST_COLUMN = "column 1"  # the name that an unnamed first column gets, where it is kept
_MOST_PADDING = 5_000_000  # cells that short rows may lack
_BLANKS = {"", "n/a", "n.a.", "na", "<na>", "nan", "#n/a", "null", "#null!", "none"} | {*"-–—."}
_NUMBER = re.compile(r"[+-]?([0-9]++[.,]?[0-9]*+|[.,][0-9]++)([eE][+-]?[0-9]++)?")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
# Full-width signs and the true minus. NFKC would also turn a footnote's ² into a digit.
_PLAIN_SIGNS = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {ord("−"): ord("-")}


def plain_signs(cell: str) -> str:
    return cell if cell.isascii() else cell.translate(_PLAIN_SIGNS)


def is_blank(cell: str) -> bool:
    """Whether a cell that should hold a value says that there is none. Not for ids."""
    return cell.casefold() in _BLANKS


class Row(NamedTuple):
    number: int
    cells: dict[str, str]  # by the header's key; every column is present


@dataclass(frozen=True)
class UserTable:
    path: Path
    headers: dict[str, str]  # key → as written
    rows: list[Row]
    notes: tuple[str, ...] = ()  # guesses that the user should hear of
    delimiter: str | None = None  # None for a workbook
    title: str = ""  # the text above the header

    def column(self, *names: str) -> str | None:
        """The key of the first of these columns that the table has."""
        return next((key(name) for name in names if key(name) in self.headers), None)

    def require(self, *names: str) -> str:
        if found := self.column(*names):
            return found
        raise UserError(
            f"{self.path}: no column '{names[0]}' among {self.named(self.headers)}. "
            "Add it, or rename the column that holds it."
        )

    def named(self, columns: Iterable[str]) -> str:
        """These columns' headers, for a message."""
        return listed([clipped(self.headers[column]) for column in columns], 20)

    def error(self, row: Row, message: str) -> UserError:
        return UserError(f"{self.path}, row {row.number}: {message}")

    def number(
        self, row: Row, column: str, unit: str = "", largest: float = math.inf
    ) -> float | None:
        """The cell as a finite number, or None if blank. It may end in `unit`.

        Where values cannot exceed `largest`, that may settle whether 1,234 is in thousands.
        """
        cell = row.cells[column]
        if is_blank(cell):
            return None
        return self.parse(row, column, plain_signs(cell).removesuffix(unit).strip(), largest)

    def parse(self, row: Row, column: str, text: str, largest: float = math.inf) -> float:
        """`text`, which is the cell or a part of it, as a finite number."""
        where = f"'{clipped(row.cells[column])}' under '{self.headers[column]}'"
        if not _NUMBER.fullmatch(text) or math.isinf(value := float(text.replace(",", "."))):
            cause = "a spreadsheet's error" if re.match("#[A-Z]", text) else "not a number"
            raise self.error(row, f"{where} is {cause}. Correct it, or leave the cell empty.")
        doubtful = _MAYBE_THOUSANDS.fullmatch(text) and 1000 * abs(value) <= largest
        if doubtful and not self._is_decimal_mark(text[-4]):
            raise self.error(
                row,
                f"{where} could be {value:g} or {value * 1000:.0f}. Write every number with a "
                "decimal point and no thousands separator.",
            )
        return value

    def _is_decimal_mark(self, mark: str) -> bool:
        if self._decimal_marks:
            return mark in self._decimal_marks
        return mark == "." or self.delimiter == ";"

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """The marks in those numbers that can be read in one way only."""
        cells = {cell.rstrip("% ") for row in self.rows for cell in row.cells.values()}
        plain = (c for c in cells if _NUMBER.fullmatch(c) and not _MAYBE_THOUSANDS.fullmatch(c))
        return {mark for cell in plain for mark in ".," if mark in cell}


class TableLine(NamedTuple):
    table: UserTable
    row: Row
    descriptions: Mapping[str, Mapping[str, Any]] = {}  # of columns, as in BIDS


def read_user_table(
    path: Path, expect: Iterable[str], sheet: str | None = None, fit: HeaderFit | None = None
) -> UserTable:
    """Read a CSV, TSV or xlsx file. The header is the early row that names most of `expect`.

    A caller that takes headers of any name gives its own `fit`, and gets an unnamed first
    column too.
    """
    expected = list(expect)
    known = {key(name) for name in expected}
    header_fit = fit or (lambda cells: len(known & set(map(key, cells))))
    content = _content(path)
    if content.startswith(b"PK\3\4"):
        delimiter = None
        grid, notes = _from_workbook(path, content, header_fit, sheet)
    else:
        text, notes = decoded(path, content)
        delimiter = find_delimiter(path, text, header_fit)
        grid = list(text_rows(path, text, delimiter))
    (named, _), start = best_header(grid, header_fit)
    if not named:
        found = f"It begins: {', '.join(grid[0][1])[:80]}" if grid else "It is empty"
        raise UserError(
            f"{path}: no header row. {found}. Put a row of column names above the values, "
            f"such as {', '.join(expected[:4])}."
        )
    number, header = grid[start]
    body = [row for row in grid[start + 1 :] if row[1] != header]  # files joined end to end
    if body and (header_with_units := with_units(header, body[0][1])):
        header, body = header_with_units, body[1:]
    if fit and not key(header[0]) and any(cells[0] for _, cells in body):
        header = [FIRST_COLUMN, *header[1:]]
    headers = _headers(path, number, header)
    rows = list(_rows(path, header, body, delimiter))
    title = " ".join(cell for _, cells in grid[:start] for cell in cells if cell)
    return UserTable(path, headers, rows, tuple(notes), delimiter, title)


def _content(path: Path) -> bytes:
    content = read_at_most(path, MAX_BYTES, too_large(path))
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise UserError(f"{path}: an old or encrypted Excel file. Save it as plain xlsx or CSV.")
    return content


def _from_workbook(
    path: Path, content: bytes, fit: HeaderFit, sheet: str | None
) -> tuple[Grid, list[str]]:
    sheets = workbook_sheets(path, content)
    if sheet is not None:
        if sheet not in sheets:
            raise UserError(f"{path}: no sheet '{sheet}'. {suggest(sheet, sheets)}")
        return sheets[sheet], []
    fits = {name: best_header(grid, fit)[0][0] for name, grid in sheets.items()}
    if not fits:
        return [], []
    best = max(fits, key=fits.__getitem__)
    others = ", ".join(f"'{name}'" for name in fits if fits[name] and name != best)
    return sheets[best], [f"{path.name}: read sheet '{best}' and not {others}."] if others else []


def _headers(path: Path, number: int, cells: list[str]) -> dict[str, str]:
    headers: dict[str, str] = {}
    for cell in filter(key, cells):
        if key(cell) in headers:
            raise UserError(f"{path}, row {number}: two columns are named '{cell}'. Rename one.")
        headers[key(cell)] = cell
    return headers


def _rows(path: Path, header: list[str], body: Grid, delimiter: str | None) -> Iterator[Row]:
    places = {key(cell): place for place, cell in enumerate(header) if key(cell)}
    width = max(places.values()) + 1
    if sum(max(width - len(cells), 0) for _, cells in body) > _MOST_PADDING:
        raise UserError(
            f"{path}: too large. Its header has {width:,} columns, and its {len(body):,} rows "
            f"lack over {_MOST_PADDING:,} of their cells. Delete the columns that are empty."
        )
    for number, cells in body:
        if delimiter and any(cells[width:]):
            raise UserError(
                f"{path}, row {number}: more cells than the header has names. Name every column, "
                f"and put quotation marks around a cell that holds {delimiter!r}."
            )
        cells += [""] * (width - len(cells))
        if any((named := {name: cells[place] for name, place in places.items()}).values()):
            yield Row(number, named)
