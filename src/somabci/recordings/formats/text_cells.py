"""The numbers and clock times in the cells of a text recording."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date

import numpy as np

from somabci.common.arrays import Floats
from somabci.common.user_tables import is_blank
from somabci.recordings.text_head import TextHead, is_number, plain

DAY = 86_400
_CLOCK = re.compile(r"(?:(\d{4}-\d\d-\d\d)[ T])?(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)(Z|[+-][\d:]+)?")
_EPOCH = date(1970, 1, 1)


class NoNumberError(ValueError):
    def __init__(self, index: int) -> None:
        self.index = index


def decimal_mark(head: TextHead, columns: Iterable[int]) -> str | None:
    """None where their first numbers are all whole."""
    numbers = "".join(cell for c in columns for cell in head.cells(c)[:50] if is_number(cell))
    return max(".,", key=numbers.count) if "." in numbers or "," in numbers else None


def seconds_in(cell: str) -> float | None:
    """Of `12:00:53.329`, which may follow a date such as `2019-05-15`."""
    if found := _CLOCK.fullmatch(cell.strip()):
        with suppress(ValueError):
            days = (date.fromisoformat(found[1]) - _EPOCH).days if found[1] else 0
            minutes = 60 * int(found[2]) + int(found[3])
            return days * DAY + 60 * minutes + float(found[4].replace(",", "."))
    return None


def numbers_in(cells: Sequence[str], mark: str, is_time: bool = False) -> Floats:
    """NaN for a blank."""
    with suppress(ValueError):
        if mark == ".":
            return np.array(cells, float)
        if "." not in (joined := "\n".join(cells)):
            return np.array(joined.replace(",", ".").split("\n"), float)
    values = np.full(len(cells), np.nan)
    other_mark = "," if mark == "." else "."
    for index, cell in enumerate(map(plain, cells)):
        if is_blank(cell):
            continue
        if is_time and (seconds := seconds_in(cell)) is not None:
            values[index] = seconds
        elif is_number(cell) and other_mark not in cell:
            values[index] = float(cell.replace(",", "."))
        else:
            raise NoNumberError(index)
    return values
