"""Tables as people save them. Cells stay text, and rows keep the numbers that their author sees."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from somabci.common.errors import UserError, suggest
from somabci.common.storage import read_at_most
from somabci.common.table_files import (
    MAX_BYTES,
    Grid,
    decoded,
    text_rows,
    too_large,
    workbook_sheets,
)

_HEADER_WITHIN = 50  # rows that are not empty
_BLANKS = {"", "n/a", "na", "nan", "#n/a", "null", "none", "-", "–", "—", "."}
_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def key(name: str) -> str:
    """A header in the form in which it is compared: `Lower Alpha (%)` → `lower_alpha`."""
    name = unicodedata.normalize("NFKC", name).casefold()
    return "_".join(re.findall(r"[^\W_]+", name))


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

    def column(self, *names: str) -> str | None:
        """The key of the first of these columns that the table has."""
        return next((key(name) for name in names if key(name) in self.headers), None)

    def require(self, *names: str) -> str:
        if found := self.column(*names):
            return found
        raise UserError(
            f"{self.path}: no column '{names[0]}' among {', '.join(self.headers.values())}. "
            "Add it, or rename the column that holds it."
        )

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
        text = cell.removesuffix(unit).strip().replace("−", "-")
        where = f"'{cell}' under '{self.headers[column]}'"
        if not _NUMBER.fullmatch(text) or math.isinf(value := float(text.replace(",", "."))):
            raise self.error(row, f"{where} is not a number. Correct it.")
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


def read_user_table(path: Path, expect: Iterable[str], sheet: str | None = None) -> UserTable:
    """Read a CSV, TSV or xlsx file. The header is the early row that names most of `expect`."""
    expected = list(expect)
    known = {key(name) for name in expected}
    content = _content(path)
    if content.startswith(b"PK\3\4"):
        delimiter = None
        grid, notes = _from_workbook(path, content, known, sheet)
    else:
        text, notes = decoded(path, content)
        delimiter = max("\t;,|", key=lambda mark: _header(_opening(path, text, mark), known)[0])
        grid = list(text_rows(path, text, delimiter))
    (named, _), start = _header(grid, known)
    if not named:
        found = f"It begins: {', '.join(grid[0][1])[:80]}" if grid else "It is empty"
        raise UserError(
            f"{path}: no header row. {found}. Put a row of column names above the values, "
            f"such as {', '.join(expected[:4])}."
        )
    headers = _headers(path, *grid[start])
    rows = list(_rows(path, grid[start][1], grid[start + 1 :], delimiter))
    return UserTable(path, headers, rows, tuple(notes), delimiter)


def _content(path: Path) -> bytes:
    content = read_at_most(path, MAX_BYTES, too_large(path))
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise UserError(f"{path}: an old or encrypted Excel file. Save it as plain xlsx or CSV.")
    return content


def _opening(path: Path, text: str, delimiter: str) -> Grid:
    rows: Grid = []
    with suppress(UserError):  # a wrong delimiter can leave a quote open
        rows.extend(islice(text_rows(path, text[: 2**20], delimiter), _HEADER_WITHIN))
    return rows


def _header(grid: Grid, known: set[str]) -> tuple[tuple[int, int], int]:
    """How well the likeliest header fits (names known, cells filled), and its place."""
    fits = [
        (len(known & set(map(key, cells))), sum(map(bool, cells)))
        for _, cells in grid[:_HEADER_WITHIN]
    ]
    return (max(fits), fits.index(max(fits))) if fits else ((0, 0), 0)


def _from_workbook(
    path: Path, content: bytes, known: set[str], sheet: str | None
) -> tuple[Grid, list[str]]:
    sheets = workbook_sheets(path, content)
    if sheet is not None:
        if sheet not in sheets:
            raise UserError(f"{path}: no sheet '{sheet}'. {suggest(sheet, sheets)}")
        return sheets[sheet], []
    fits = {name: _header(grid, known)[0][0] for name, grid in sheets.items()}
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
    for number, cells in body:
        if cells == header:  # files joined end to end
            continue
        if delimiter and any(cells[width:]):
            raise UserError(
                f"{path}, row {number}: more cells than the header has names. Name every column, "
                f"and put quotation marks around a cell that holds {delimiter!r}."
            )
        cells += [""] * (width - len(cells))
        if any((named := {name: cells[place] for name, place in places.items()}).values()):
            yield Row(number, named)
