"""Markers from a table beside the recording: BIDS's events.tsv, or a lab's own."""

import re
from itertools import chain
from pathlib import Path

from somabci.common.errors import UserError
from somabci.common.user_tables import Row, UserTable
from somabci.common.wording import listed
from somabci.recordings.bids_json import json_sidecars
from somabci.recordings.bids_tables import column_descriptions, read_table
from somabci.recordings.event_times import ONSETS, timed_markers
from somabci.recordings.limits import check_markers
from somabci.recordings.markers import marker_key
from somabci.recordings.recording import Marker, Recording

NAME_COLUMNS = (
    *("trial_type", "value", "marker", "label", "class", "event", "type", "code", "description"),
    *("event_type", "event_value"),
)
# How MNE, EEGLAB and BrainVision name a bad stretch or a break.
_ABOUT_THE_SIGNAL = re.compile(
    r"BAD[_ ].*|(EDGE )?boundary|EDGE_join|(New Segment|Bad Interval)/.*"
)


def open_event_table(path: Path) -> UserTable | None:
    """None for a table without rows, which converters leave beside files with their own markers."""
    table = read_table(path, expect=("onset", "duration", *NAME_COLUMNS, *ONSETS, "sample"))
    if table:
        check_markers(path, len(table.rows))
    return table


def table_markers(table: UserTable, recording: Recording, column: str | None) -> list[Marker]:
    """Named by `column`, or else by the first of the usual columns that a row fills."""
    usual = [name for name in NAME_COLUMNS if name in table.headers]
    if not (columns := [column] if column else usual):
        raise UserError(
            f"{table.path}: no column 'trial_type' among {listed(list(table.headers.values()))}. "
            "Name the column of the markers as 'reading.trigger' (--reading trigger=COLUMN)."
        )
    delimiters = _delimiters(table)
    markers = ((row, _marker(row, columns, usual, delimiters)) for row in table.rows)
    return timed_markers(table, [(row, marker) for row, marker in markers if marker], recording)


def _delimiters(table: UserTable) -> dict[str, str]:
    """Of the columns whose cells are lists. In any other, a comma is part of the name."""
    described = column_descriptions(json_sidecars(table.path), "Delimiter")
    return {name: str(own["Delimiter"]) for name, own in described.items() if own.get("Delimiter")}


def _marker(
    row: Row, columns: list[str], usual: list[str], delimiters: dict[str, str]
) -> Marker | None:
    """A break or a bad stretch stays one, whichever column names the other events."""
    signal = (column for column in usual if _ABOUT_THE_SIGNAL.fullmatch(row.cells[column]))
    filled = (column for column in columns if not _is_empty(row.cells[column]))
    if (column := next(chain(signal, filled), None)) is None:
        return None
    name = row.cells[column]
    items = name.split(delimiters[column]) if column in delimiters else []
    return Marker(0, name, aliases=tuple(dict.fromkeys(map(marker_key, items))))


def _is_empty(cell: str) -> bool:
    """`none` and `NA` can be classes, so only these two say that there is no name."""
    return cell in ("", "n/a")
