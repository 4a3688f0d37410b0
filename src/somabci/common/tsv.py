"""TSV text in which users' names stay text, also in a spreadsheet."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from typing import Any

MISSING = "n/a"
# A spreadsheet would run a cell that starts with one of the first four as a formula.
_GUARDED = ("=", "+", "-", "@", "\t", "\r", "'")


def tsv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def text_of(cell: str) -> str | None:
    """Undo the guard that `tsv_text` puts before a text cell."""
    return None if cell == MISSING else cell.removeprefix("'")


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return f"'{value}" if value.startswith(_GUARDED) or value == MISSING else value
    if isinstance(value, float):
        return MISSING if math.isnan(value) else f"{value:.10g}"
    return MISSING if value is None else str(value)
