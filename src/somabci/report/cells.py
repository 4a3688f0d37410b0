"""A frame as the rows of a page's table: numbers rounded for reading, text left as it is."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from somabci.common.wording import readable_name
from somabci.report.blocks import Link
from somabci.report.estimates import Estimate, Lacking


@dataclass(frozen=True)
class Cell:
    text: str
    value: float | None = None  # what a numeric column sorts by
    href: str | None = None
    detail: str = ""  # in small type: an interval, or why there is no value


@dataclass(frozen=True)
class Column:
    title: str
    numeric: bool
    cells: list[Cell]
    subtitle: str = ""


def columns_of(frame: pd.DataFrame) -> list[Column]:
    """The columns that hold anything."""
    return [_column(str(name), values) for name, values in frame.items() if values.notna().any()]


def for_download(frame: pd.DataFrame) -> pd.DataFrame:
    """Unrounded, with a link as its text and an estimate as three columns."""
    return pd.concat([plain for _, values in frame.items() for plain in _plain(values)], axis=1)


def _plain(values: pd.Series) -> Iterator[pd.Series]:
    if not _has_estimates(values):
        yield pd.Series(
            [value.text if isinstance(value, Link) else value for value in values],
            name=values.name,
            dtype=object,
        )
        return
    for part, suffix in (("value", ""), ("low", ": 95 % low"), ("high", ": 95 % high")):
        numbers = [getattr(value, part, math.nan) for value in values]
        yield pd.Series(numbers, name=f"{values.name}{suffix}")


def _has_estimates(values: pd.Series) -> bool:
    return values.dtype == object and any(isinstance(one, Estimate | Lacking) for one in values)


def _column(name: str, values: pd.Series) -> Column:
    if _has_estimates(values):
        title, _, subtitle = name.partition(", ")
        return Column(title, True, [_estimate_cell(value) for value in values], subtitle)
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


def _rounded(number: float, decimals: int, is_p: bool = False) -> str:
    if is_p and number < 0.001:
        return "< 0.001"
    return f"{number:z.{decimals}f}".replace("-", "−")


def _estimate_cell(value: Any) -> Cell:
    if not isinstance(value, Estimate):
        return (
            Cell("not available", detail=value.reason) if isinstance(value, Lacking) else Cell("")
        )
    if math.isnan(value.value):
        return Cell("not available", detail="nobody has a score")
    middle, *ends = (_rounded(n, value.decimals) for n in (value.value, value.low, value.high))
    return Cell(middle, value.value, detail="" if math.isnan(value.low) else " to ".join(ends))


def _text_cell(value: Any) -> Cell:
    if isinstance(value, Link):
        return Cell(value.text, href=value.href)
    if pd.api.types.is_bool(value):
        return Cell("yes" if value else "no")
    return Cell("" if pd.isna(value) else str(value))
