"""A cohort's participants table: age, sex and handedness, and who is who across cohorts.

No other column is read, so names and birth dates in the table go no further.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from somabci.common.errors import UserError
from somabci.common.user_tables import Row, UserTable, is_blank
from somabci.common.wording import listed
from somabci.recordings.bids.tables import column_descriptions, read_table
from somabci.study.sessions import Participant, Session
from somabci.study.traits import AGE_COLUMNS, age, code

_SUBJECT = ("participant_id", "subject", "subject_id", "participant", "id")
_COLUMNS = {
    "age": AGE_COLUMNS,
    "sex": ("sex", "gender"),
    "handedness": ("handedness", "hand"),
}
# Cohorts that link people by a `person` column and state no population share this one.
_LINKED = "people"


def with_participants(
    sessions: Sequence[Session], path: Path, population: str | None, strict: bool = True
) -> tuple[Session, ...]:
    """`strict` is for a table that the user named; one that came with a data set may have gaps."""
    table = read_table(path, ["subject", "age", "sex", "handedness", "person", *_SUBJECT])
    subjects = {session.subject for session in sessions}
    rows = _rows_by_subject(table, subjects) if table else {}
    sidecar = path.with_suffix(".json")
    sidecars = [sidecar] if sidecar.is_file() or sidecar.is_symlink() else []
    columns = column_descriptions(sidecars, "Units", "Levels")
    if strict and (absent := sorted(subjects - set(rows))):
        raise UserError(
            f"{path}: has no row for subject {listed(absent)}. Add one for each; ids are text, "
            "so 007 and 7 differ."
        )
    described = []
    for session in sessions:
        update: dict[str, Any] = {}
        if table and (row := rows.get(session.subject)):
            update["participant"] = _participant(table, row, columns, strict)
            if (person := row.cells.get("person", "")) not in ("", "n/a"):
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
