"""A cohort's participants table: age, sex and handedness, and who is who across cohorts.

No other column is read, so names and birth dates in the table go no further.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from somabci.common.errors import UserError
from somabci.common.user_tables import Row, UserTable, is_blank, read_user_table
from somabci.study.sessions import Participant, Session

_SUBJECT = ("subject", "participant_id", "subject_id", "participant", "id")
_COLUMNS = {
    "age": ("age", "age_years"),
    "sex": ("sex", "gender"),
    "handedness": ("handedness", "hand"),
}
_CODES = {
    "sex": {"female": "F", "male": "M", "other": "O"},
    "handedness": {"left": "L", "right": "R", "ambidextrous": "A"},
}
_OLDEST = 120
# Cohorts that link people by a `person` column and state no population share this one.
_LINKED = "people"


def with_participants(
    sessions: Sequence[Session], path: Path, population: str | None, strict: bool = True
) -> tuple[Session, ...]:
    """`strict` is for a table that the user named; one that came with a data set may have gaps."""
    table = read_user_table(path, [*_SUBJECT, "person", *_COLUMNS])
    rows = _rows_by_subject(table)
    if strict and (absent := sorted({session.subject for session in sessions} - set(rows))):
        raise UserError(
            f"{path}: has no row for subject {', '.join(absent)}. Add one for each; ids are text, "
            "so 007 and 7 differ."
        )
    described = []
    for session in sessions:
        update: dict[str, Any] = {}
        if row := rows.get(session.subject):
            update["participant"] = _participant(table, row, strict)
            if person := row.cells.get("person"):
                update["person"] = f"{population or _LINKED}/{person}"
        described.append(session.model_copy(update=update))
    return tuple(described)


def _rows_by_subject(table: UserTable) -> dict[str, Row]:
    column = table.require(*_SUBJECT)
    rows: dict[str, Row] = {}
    for row in table.rows:
        subject = row.cells[column].removeprefix("sub-" if column == "participant_id" else "")
        if subject in rows:
            raise table.error(
                row, f"subject '{subject}' is in row {rows[subject].number} too. Remove one."
            )
        rows[subject] = row
    return rows


def _participant(table: UserTable, row: Row, strict: bool) -> Participant:
    values: dict[str, Any] = {}
    for name, headers in _COLUMNS.items():
        column = table.column(*headers)
        if column and not is_blank(row.cells[column]):
            try:
                values[name] = (
                    _age(table, row, column) if name == "age" else _code(table, row, column, name)
                )
            except UserError:
                if strict:
                    raise
    return Participant(**values)


def _age(table: UserTable, row: Row, column: str) -> float | None:
    age = table.number(row, column)
    if age is not None and not 0 <= age <= _OLDEST:
        raise table.error(row, f"{row.cells[column]} is no age. Give it in years.")
    return age


def _code(table: UserTable, row: Row, column: str, trait: str) -> str:
    written = row.cells[column].casefold()
    for word, code in _CODES[trait].items():
        if written in (word, word[0], f"{word}-handed"):
            return code
    raise table.error(
        row,
        f"'{row.cells[column]}' under '{table.headers[column]}' is unknown. "
        f"Write {', '.join(_CODES[trait])} or n/a.",
    )
