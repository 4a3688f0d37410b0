"""Targets that the recordings do not hold: a table of `subject` and `target`."""

import json
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from somabci.analyses.p300.cohort import Selections, selections_of
from somabci.common.errors import UserError
from somabci.common.user_tables import Row, UserTable, read_user_table
from somabci.common.wording import clipped, listed
from somabci.recordings.markers.names import marker_key
from somabci.study.cohort import Cohort
from somabci.study.sessions import Session

RunTargets = list[list[str]]  # the attended stimuli of each block; one entry serves all blocks
_IDS = ("subject", "session", "run")


def session_targets(layout: Selections, session: Session) -> list[RunTargets]:
    """For each run; nothing where the cohort has no table. The path starts at the work folder."""
    if not layout.target_table:
        return []
    table = _table(layout.target_table)
    targets = []
    for file in session.runs:
        ids = dict(zip(_IDS, (session.subject, session.session, file.run), strict=True))
        rows = _rows_for(table, ids)
        if len(rows) > 1 and len(session.runs) > 1 and not rows[0].cells.get("run"):
            raise table.error(
                rows[1],
                f"subject {session.subject} has several rows and several runs. "
                "Add a column 'run' that says which row belongs to which.",
            )
        targets.append([_attended(table, row, layout) for row in rows])
    return targets


def targets_argument(cohort: Cohort, session: Session) -> str:
    """For a session's job, so that a corrected row reruns that job alone."""
    return json.dumps(session_targets(selections_of(cohort), session))


def table_targets(path: str) -> list[str]:
    """Every cell under `target`, as it is written."""
    return [row.cells["target"] for row in _table(path).rows]


def _table(written: str) -> UserTable:
    path = Path(written).expanduser()
    if not path.is_file():
        raise UserError(
            f"{path}: no such file. Correct 'selections.target_table'; "
            "relative paths start at the work folder."
        )
    return _read(path, path.resolve(), path.stat().st_mtime_ns)


@cache
def _read(path: Path, *version: object) -> UserTable:
    table = read_user_table(path, ["subject", "target", "session", "run"])
    table.require("subject")
    table.require("target")
    return table


def _rows_for(table: UserTable, ids: dict[str, str]) -> list[Row]:
    """A row that names the session or the run goes before one that leaves it empty."""
    rows, place = table.rows, []
    for column in filter(table.column, _IDS):
        place.append(f"{column} {ids[column]}")
        general = [row for row in rows if column != "subject" and not row.cells[column]]
        if not (found := _with_id(rows, column, ids[column]) or general):
            known = list(dict.fromkeys(clipped(row.cells[column]) for row in rows))
            raise UserError(
                f"{table.path}: no row for {', '.join(place)}. Its {column}s are "
                f"{listed(known, 6) or 'none'}. Add the row, or leave the recording out."
            )
        rows = found
    return rows


def _with_id(rows: Sequence[Row], column: str, wanted: str) -> list[Row]:
    """Spreadsheets and pandas write 007 as 7 or 7.0, which stand for it unless a row has 007."""
    exact = [row for row in rows if row.cells[column] == wanted]
    if exact or not wanted.isdecimal():
        return exact
    number = wanted.lstrip("0") or "0"
    return [row for row in rows if re.fullmatch(rf"{number}([.,]0+)?", row.cells[column])]


def _stimulus(word: str, layout: Selections) -> str | None:
    """By its name, or else by its marker. Another spelling counts if it fits only one."""
    names = {name: (name,) for name in layout.stimuli}
    for key in (str, marker_key):
        for spellings in (names, layout.stimuli):
            fits = [name for name, own in spellings.items() if key(word) in map(key, own)]
            if len(fits) == 1:
                return fits[0]
    return None


def _attended(table: UserTable, row: Row, layout: Selections) -> list[str]:
    cell = row.cells["target"]
    words = [cell] if _stimulus(cell, layout) else re.split(r"\s*[+,;]\s*", cell)
    names = [name for word in words if (name := _stimulus(word, layout))]
    if len(names) < len(words):
        raise table.error(
            row,
            f"the target '{clipped(cell)}' is not one of the stimuli, which are "
            f"{listed(list(layout.stimuli))}. Correct it, or leave the recording out.",
        )
    for choices in layout.choice_sets:
        if len(set(names) & set(choices)) != 1:
            raise table.error(
                row,
                f"'{clipped(cell)}' must name one target among {listed(list(choices))}. "
                "Join a row and a column as in 3+9, and list both sets under 'choices'.",
            )
    return names
