"""A frame as the rows of a page's table: numbers rounded for reading, text left as it is."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from somabci.common.wording import readable_name
from somabci.report.blocks import Link


@dataclass(frozen=True)
class Cell:
    text: str
    value: float | None = None  # what a numeric column sorts by
    href: str | None = None


@dataclass(frozen=True)
class Column:
    title: str
    numeric: bool
    cells: list[Cell]


def columns_of(frame: pd.DataFrame) -> list[Column]:
    """The columns that hold anything."""
    return [_column(str(name), values) for name, values in frame.items() if values.notna().any()]


def _column(name: str, values: pd.Series) -> Column:
    kind = pd.api.types.infer_dtype(values.dropna().astype(object))
    if kind not in ("integer", "floating", "mixed-integer-float"):
        return Column(readable_name(name), False, [_text_cell(value) for value in values])
    numbers = pd.to_numeric(values).astype(float)
    is_p = name == "p" or name.startswith("p_") or name.endswith("_p")
    decimals = 3 if is_p else _decimals(numbers.dropna())
    cells = [
        Cell("") if pd.isna(number) else Cell(_rounded(number, decimals, is_p), number)
        for number in numbers
    ]
    return Column(readable_name(name), True, cells)


def _decimals(numbers: pd.Series) -> int:
    if (numbers % 1 == 0).all():
        return 0
    return 3 if numbers.abs().max() < 0.1 else 2


def _rounded(number: float, decimals: int, is_p: bool) -> str:
    if is_p and number < 0.001:
        return "< 0.001"
    return f"{number:z.{decimals}f}".replace("-", "−")


def _text_cell(value: Any) -> Cell:
    if isinstance(value, Link):
        return Cell(value.text, href=value.href)
    if pd.api.types.is_bool(value):
        return Cell("yes" if value else "no")
    return Cell("" if pd.isna(value) else str(value))
