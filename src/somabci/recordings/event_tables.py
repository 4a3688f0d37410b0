"""Markers from a table beside the recording: BIDS's events.tsv, or a lab's own."""

from pathlib import Path

from somabci.common.errors import UserError
from somabci.common.user_tables import Row, UserTable, is_blank, read_user_table
from somabci.recordings.limits import check_markers
from somabci.recordings.recording import Marker, Recording

# Seconds in each column's unit. Samples count from 0.
_ONSETS = {"onset": 1, "onset_s": 1, "time": 1, "time_s": 1, "onset_ms": 1e-3, "time_ms": 1e-3}
_DURATIONS = {"duration": 1, "duration_s": 1, "duration_ms": 1e-3}
_NAMES = ("trial_type", "value", "marker", "label", "class", "event", "type", "code", "description")


def open_event_table(path: Path) -> UserTable:
    table = read_user_table(path, expect=("onset", "duration", *_NAMES, *_ONSETS, "sample"))
    check_markers(path, len(table.rows))
    return table


def table_markers(table: UserTable, recording: Recording, column: str | None) -> list[Marker]:
    """Named by `column`, or else by the first of the usual columns that a row fills."""
    onset = table.require(*_ONSETS, "sample")
    per_unit = _ONSETS[onset] * recording.sfreq if onset in _ONSETS else 1
    usual = [name for name in _NAMES if name in table.headers]
    columns = [column] if column else usual or [table.require("trial_type")]
    markers = []
    for row in table.rows:
        name = next((row.cells[key] for key in columns if not _is_empty(row.cells[key])), None)
        if name is None:
            continue
        if (at := table.number(row, onset)) is None or abs(at) > 1e12:
            if row.cells[onset].lower() == "n/a":  # BIDS's way to say that the time is unknown
                continue
            raise table.error(row, f"'{name}' has no usable {onset}. Fill it in, or write n/a.")
        markers.append(Marker(round(at * per_unit), name, _duration(table, row)))
    outside = sum(not 0 <= marker.sample < recording.n_samples for marker in markers)
    if 2 * outside > len(markers):
        raise UserError(
            f"{table.path}: {outside} of {len(markers)} events lie outside the "
            f"{recording.time_of(recording.n_samples)} of {recording.name}. Head the column "
            "'onset' for seconds from its start, 'onset_ms' or 'sample'."
        )
    return markers


def _is_empty(cell: str) -> bool:
    """`none` and `NA` can be classes, so only these two say that there is no name."""
    return cell in ("", "n/a")


def _duration(table: UserTable, row: Row) -> float:
    column = table.column(*_DURATIONS)
    if column is None or is_blank(row.cells[column]):
        return 0.0
    return max(table.number(row, column) or 0.0, 0.0) * _DURATIONS[column]
