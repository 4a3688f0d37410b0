"""Percent or fractions?"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from somabci.common.user_tables import Row, UserTable


class _Cell(NamedTuple):
    row: Row
    column: str
    value: float

    @property
    def text(self) -> str:
        return self.row.cells[self.column]


def percentages(
    table: UserTable, rows: Iterable[Row], columns: Sequence[str], scale: str | None
) -> dict[tuple[int, str], float]:
    """The filled cells of these columns in percent, by row number and column."""
    cells = [
        _Cell(row, column, value)
        for row in rows
        for column in columns
        if (value := table.number(row, column, "%", largest=100)) is not None
    ]
    for cell in cells:
        largest = 1 if scale == "fraction" and "%" not in cell.text else 100
        if not 0 <= cell.value <= largest:
            raise table.error(
                cell.row,
                f"'{cell.text}' under '{table.headers[cell.column]}' is not between 0 and "
                f"{largest}. Correct it, or leave the cell empty if the value is missing.",
            )
    scale = scale or _scale_of(table, [cell for cell in cells if "%" not in cell.text])
    return {
        (cell.row.number, cell.column): (
            round(100 * cell.value, 12)
            if scale == "fraction" and "%" not in cell.text
            else cell.value
        )
        for cell in cells
    }


def _scale_of(table: UserTable, cells: list[_Cell]) -> str:
    small = [cell for cell in cells if 0 < cell.value <= 1]
    large = [cell for cell in cells if cell.value > 1]
    if small and large:
        odd, usual = (group[0] for group in sorted((small, large), key=len))
        raise table.error(
            odd.row,
            f"the scale is ambiguous: '{odd.text}' under '{table.headers[odd.column]}', but "
            f"'{usual.text}' in row {usual.row.number}. Write all accuracies in percent or all as "
            "fractions; if they are, state the 'scale' (--scale).",
        )
    if large and max(cell.value for cell in large) < 2:
        raise table.error(
            large[0].row,
            f"the scale is ambiguous: '{large[0].text}' is too large for a fraction, and no "
            "accuracy reaches 2 %. Correct the values, or state the 'scale' (--scale).",
        )
    return "fraction" if small else "percent"
