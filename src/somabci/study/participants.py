"""A cohort's participants table: age, sex and handedness, and who is who across cohorts.

No other column is read unless a study names it, so names and birth dates go no further.
"""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from somabci.common.errors import UserError
from somabci.common.user_tables import Row, TableLine, UserTable, is_blank, key
from somabci.common.wording import listed
from somabci.recordings.bids.tables import column_descriptions, read_table
from somabci.study.sessions import Participant, Session

_SUBJECT = ("participant_id", "subject", "subject_id", "participant", "id")
# Cohorts that link people by a `person` column and state no population share this one.
_LINKED = "people"

_YEARS_IN = {"year": 1, "month": 1 / 12, "week": 7 / 365.25, "day": 1 / 365.25}
_YEARS_IN |= {"hour": 1 / 8766, "minute": 1 / 525_960, "second": 1 / 31_557_600}
_SHORT_UNITS = {"y": "year", "yr": "year", "a": "year", "mo": "month", "wk": "week", "d": "day"}
_OLDEST = 120
AGE_COLUMNS = (
    "age",
    *(f"age_{word}{unit}s" for unit in (*_YEARS_IN, "yr") for word in ("", "in_")),
)

_COLUMNS = {
    "age": AGE_COLUMNS,
    "sex": ("sex", "gender"),
    "handedness": ("handedness", "hand"),
}

CODES = {
    "sex": {"female": "F", "male": "M", "other": "O"},
    "handedness": {"left": "L", "right": "R", "ambidextrous": "A"},
}
_SYNONYMS = {"woman": "female", "women": "female", "man": "male", "men": "male"}


def participant_lines(sessions: Sequence[Session], path: Path) -> dict[str, TableLine]:
    """By subject."""
    table = read_table(path, ["subject", "age", "sex", "handedness", "person", *_SUBJECT])
    sidecar = path.with_suffix(".json")
    sidecars = [sidecar] if sidecar.is_file() or sidecar.is_symlink() else []
    columns = column_descriptions(sidecars, "Units", "Levels")
    if not table:
        return {}
    rows = _rows_by_subject(table, {session.subject for session in sessions})
    return {subject: TableLine(table, row, columns) for subject, row in rows.items()}


def column_of(table: UserTable, name: str) -> str | None:
    """`age` also finds `Age (months)`, and `sex` finds `Gender`."""
    return table.column(name, *_COLUMNS.get(key(name), ()))


def trait_in(column: str) -> str | None:
    return next((trait for trait, headers in _COLUMNS.items() if column in headers), None)


def with_participants(
    sessions: Sequence[Session], path: Path, population: str | None, strict: bool = True
) -> tuple[Session, ...]:
    """`strict` is for a table that the user named; one that came with a data set may have gaps."""
    subjects, lines = {session.subject for session in sessions}, participant_lines(sessions, path)
    if strict and (absent := sorted(subjects - set(lines))):
        raise UserError(
            f"{path}: has no row for subject {listed(absent)}. Add one for each; ids are text, "
            "so 007 and 7 differ."
        )
    described = []
    for session in sessions:
        update: dict[str, Any] = {}
        if line := lines.get(session.subject):
            update["participant"] = _participant(*line, strict)
            if (person := line.row.cells.get("person", "")) not in ("", "n/a"):
                update["person"] = f"{population or _LINKED}/{person}"
        described.append(session.model_copy(update=update))
    return tuple(described)


def _rows_by_subject(table: UserTable, subjects: set[str]) -> dict[str, Row]:
    """By the column that names most of the subjects: a BIDS table may have a `subject` as well."""
    table.require(*_SUBJECT)
    ids = {
        column: [_subject(row.cells[column], subjects) for row in table.rows]
        for column in _SUBJECT
        if column in table.headers
    }
    named = max(ids.values(), key=lambda own: len(subjects.intersection(own)))
    rows: dict[str, Row] = {}
    for subject, row in zip(named, table.rows, strict=True):
        if subject in rows:
            raise table.error(
                row, f"subject '{subject}' is in row {rows[subject].number} too. Remove one."
            )
        rows[subject] = row
    return rows


def _subject(cell: str, subjects: set[str]) -> str:
    return cell if cell in subjects else cell.removeprefix("sub-")


def _participant(
    table: UserTable, row: Row, described: Mapping[str, Mapping[str, Any]], strict: bool
) -> Participant:
    values: dict[str, Any] = {}
    for name, headers in _COLUMNS.items():
        column = table.column(*headers)
        if column and not is_blank(row.cells[column]):
            cell = (table, row, column, described.get(column, {}))
            try:
                values[name] = age(*cell) if name == "age" else code(*cell, name)
            except UserError:
                if strict:
                    raise
    return Participant(**values)


def age(table: UserTable, row: Row, column: str, described: Mapping[str, Any]) -> float | None:
    """In years. The unit is in the cell, the header or the description. BIDS's 89+ is 89."""
    cell = row.cells[column]
    parts = re.fullmatch(r"(.*\d)\+? ?([A-Za-z]*)", level(cell, described) or cell)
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
    cell, codes = row.cells[column], CODES[trait]
    letters = {word[0]: letter for word, letter in codes.items()}
    for text in (level(cell, described), cell):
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


def level(cell: str, described: Mapping[str, Any]) -> str:
    levels = _levels(described)
    meaning = levels.get(cell, levels.get(cell.removesuffix(".0"), ""))
    return str(meaning.get("Description", "") if isinstance(meaning, dict) else meaning)
