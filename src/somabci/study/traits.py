"""Age, sex and handedness from the cells of a participants table."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any

from somabci.common.user_tables import Row, UserTable, key

_YEARS_IN = {"year": 1, "month": 1 / 12, "week": 7 / 365.25, "day": 1 / 365.25}
_YEARS_IN |= {"hour": 1 / 8766, "minute": 1 / 525_960, "second": 1 / 31_557_600}
_SHORT_UNITS = {"y": "year", "yr": "year", "a": "year", "mo": "month", "wk": "week", "d": "day"}
_OLDEST = 120
AGE_COLUMNS = (
    "age",
    *(f"age_{word}{unit}s" for unit in (*_YEARS_IN, "yr") for word in ("", "in_")),
)
_CODES = {
    "sex": {"female": "F", "male": "M", "other": "O"},
    "handedness": {"left": "L", "right": "R", "ambidextrous": "A"},
}
_SYNONYMS = {"woman": "female", "women": "female", "man": "male", "men": "male"}


def age(table: UserTable, row: Row, column: str, described: Mapping[str, Any]) -> float | None:
    """In years. The unit is in the cell, the header or the description. BIDS's 89+ is 89."""
    cell = row.cells[column]
    parts = re.fullmatch(r"(.*\d)\+? ?([A-Za-z]*)", _level(cell, described) or cell)
    if parts is None:
        raise table.error(row, f"'{cell}' is no age. Give it in years.")
    stated = parts[2] or column.partition("_")[2].removeprefix("in_") or described.get("Units")
    if (years := _years_in(str(stated or "year"))) is None:
        raise table.error(row, f"the age's unit '{stated}' is unknown. Use {', '.join(_YEARS_IN)}.")
    plain = Row(row.number, row.cells | {column: unicodedata.normalize("NFKC", parts[1])})
    value = (table.number(plain, column, largest=_OLDEST / years) or 0.0) * years
    if not 0 <= value <= _OLDEST:
        raise table.error(row, f"{cell} is no age. Give it in years.")
    return value if years == 1 else round(value, 4)


def _years_in(unit: str) -> float | None:
    words = [word.removesuffix("s") for word in key(unit).split("_")]
    found = {_SHORT_UNITS.get(word, word) for word in words} & set(_YEARS_IN)
    return _YEARS_IN[found.pop()] if len(found) == 1 else None


def code(table: UserTable, row: Row, column: str, described: Mapping[str, Any], trait: str) -> str:
    """The letter for a sex or handedness. The description's Levels say what 1 or M stands for."""
    cell, codes = row.cells[column], _CODES[trait]
    letters = {word[0]: letter for word, letter in codes.items()}
    for text in (_level(cell, described), cell):
        words = {_SYNONYMS.get(word, word) for word in key(text).split("_")}
        if len(found := words & set(codes)) == 1 and words.isdisjoint(("not", "non", "no")):
            return codes[found.pop()]
    # Among other letters, M need not be male: Spanish has H and M.
    others = {level.casefold() for level in _levels(described) if len(level) == 1} - set(letters)
    if cell.casefold() in letters and not others:
        return letters[cell.casefold()]
    raise table.error(
        row,
        f"'{cell}' under '{table.headers[column]}' is unknown. Write {', '.join(codes)} or n/a.",
    )


def _levels(described: Mapping[str, Any]) -> dict[str, Any]:
    return levels if isinstance(levels := described.get("Levels"), dict) else {}


def _level(cell: str, described: Mapping[str, Any]) -> str:
    levels = _levels(described)
    meaning = levels.get(cell, levels.get(cell.removesuffix(".0"), ""))
    return str(meaning.get("Description", "") if isinstance(meaning, dict) else meaning)
