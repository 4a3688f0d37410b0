"""Markers from a table beside the recording: BIDS's events.tsv, or a lab's own."""

import re
from pathlib import Path

from somabci.common.errors import UserError
from somabci.common.user_tables import Row, UserTable
from somabci.common.wording import listed
from somabci.recordings.bids_tables import read_table
from somabci.recordings.event_times import ONSETS, timed_markers
from somabci.recordings.limits import check_markers
from somabci.recordings.recording import Marker, Recording

_NAMES = (
    *("trial_type", "value", "marker", "label", "class", "event", "type", "code", "description"),
    *("event_type", "event_value"),
)
# How MNE, EEGLAB and BrainVision name a bad stretch or a break.
_ABOUT_THE_SIGNAL = re.compile(
    r"BAD[_ ].*|(EDGE )?boundary|EDGE_join|(New Segment|Bad Interval)/.*"
)


def open_event_table(path: Path) -> UserTable | None:
    """None for a table without rows, which converters leave beside files with their own markers."""
    table = read_table(path, expect=("onset", "duration", *_NAMES, *ONSETS, "sample"))
    if table:
        check_markers(path, len(table.rows))
    return table


def table_markers(table: UserTable, recording: Recording, column: str | None) -> list[Marker]:
    """Named by `column`, or else by the first of the usual columns that a row fills."""
    usual = [name for name in _NAMES if name in table.headers]
    if not (columns := [column] if column else usual):
        raise UserError(
            f"{table.path}: no column 'trial_type' among {listed(list(table.headers.values()))}. "
            "Name the column of the markers as 'reading.trigger' (--reading trigger=COLUMN)."
        )
    named = [(row, name) for row in table.rows if (name := _name(row, columns, usual))]
    return timed_markers(table, named, recording)


def _name(row: Row, columns: list[str], usual: list[str]) -> str | None:
    """A break or a bad stretch stays one, whichever column names the other events."""
    for column in usual:
        if _ABOUT_THE_SIGNAL.fullmatch(row.cells[column]):
            return row.cells[column]
    return next((row.cells[column] for column in columns if not _is_empty(row.cells[column])), None)


def _is_empty(cell: str) -> bool:
    """`none` and `NA` can be classes, so only these two say that there is no name."""
    return cell in ("", "n/a")
