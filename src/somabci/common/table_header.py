"""Finding a table's delimiter and its header row, below whatever stands above it."""

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from pathlib import Path

from somabci.common.errors import UserError
from somabci.common.table_files import Grid, text_rows

HeaderFit = Callable[[list[str]], int]  # how much a row looks like the header; 0 for not at all

_HEADER_WITHIN = 50  # rows that are not empty
_USUAL_UNITS = {"", "s", "sec", "seconds", "years", "yrs", "percent", "count", "hz"}
_OTHER_UNITS = {"ms", "months"}


def key(name: str) -> str:
    """A header in the form in which it is compared: `Lower Alpha (%)` → `lower_alpha`."""
    name = unicodedata.normalize("NFKC", name).casefold()
    return "_".join(re.findall(r"[^\W_]+", name))


def best_header(grid: Grid, fit: HeaderFit) -> tuple[tuple[int, int], int]:
    """How well the likeliest header fits (by `fit`, then by cells filled), and its place."""
    fits = [(fit(cells), sum(map(bool, cells))) for _, cells in grid[:_HEADER_WITHIN]]
    return (max(fits), fits.index(max(fits))) if fits else ((0, 0), 0)


def find_delimiter(path: Path, text: str, fit: HeaderFit) -> str:
    """Spaces part the cells only where nothing else does, since a title has spaces too."""
    fits = {mark: best_header(_opening(path, text, mark), fit)[0] for mark in "\t;,| "}
    best = max("\t;,|", key=fits.__getitem__)
    undivided = all(fits[mark][1] < 2 for mark in "\t;,|")
    return " " if undivided and fits[" "][0] > max(fits[best][0], 1) else best


def _opening(path: Path, text: str, delimiter: str) -> Grid:
    rows: Grid = []
    with suppress(UserError):  # a wrong delimiter can leave a quote open
        rows.extend(islice(text_rows(path, text[: 2**20], delimiter), _HEADER_WITHIN))
    return rows


def with_units(header: list[str], below: list[str]) -> list[str] | None:
    """If `below` is a row of units: the header, with those that change a value's meaning."""
    units = [key(cell) for cell in below]
    if not set(units) <= _USUAL_UNITS | _OTHER_UNITS:
        return None
    units += [""] * len(header)
    return [
        f"{name} ({unit})" if unit in _OTHER_UNITS and not key(name).endswith(unit) else name
        for name, unit in zip(header, units, strict=False)
    ]
