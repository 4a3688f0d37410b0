"""What to tell a user about a recording's tables and sidecars, where they are not used."""

import shlex
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from somabci.common.storage import read_json
from somabci.common.user_tables import UserTable
from somabci.recordings.files.companions import event_table, is_bids, json_sidecars
from somabci.recordings.markers.names import marker_key
from somabci.recordings.markers.tables import NAME_COLUMNS, TIME_COLUMNS, open_event_table
from somabci.recordings.recording import Recording


def table_advice(path: Path, wanted: Iterable[str]) -> str:
    """Why the table beside this recording gave none of these markers, if it shows why."""
    if not path.is_file() or (found := event_table(path)) is None:
        return ""
    if (table := open_event_table(found)) is None:
        return f"{found.name} has no rows. Fill it in, correct the events, or leave this run out."
    if not (columns := _columns_holding(table, wanted)):
        return ""
    return (
        f"The column '{columns[0]}' of {found.name} has such markers. Name it as "
        f"'reading.trigger' (--reading {shlex.quote(f'trigger={columns[0]}')})."
    )


def _columns_holding(table: UserTable, wanted: Iterable[str]) -> list[str]:
    """The columns with the most of these markers; the usual ones first, and no counters."""
    keys = set(map(marker_key, wanted))
    found = {}
    for column in sorted(table.headers, key=lambda column: column not in NAME_COLUMNS):
        cells = {row.cells[column] for row in table.rows}
        if column not in TIME_COLUMNS and (column in NAME_COLUMNS or len(cells) < len(table.rows)):
            found[table.headers[column]] = len(keys.intersection(map(marker_key, cells)))
    return [header for header, count in found.items() if 0 < count == max(found.values())]


def sidecar_warnings(path: Path, recording: Recording) -> Iterator[str]:
    """Where a BIDS file's `_eeg.json` contradicts the file."""
    stated: dict[str, Any] = {}
    for sidecar in json_sidecars(path) if is_bids(path) else ():
        with suppress(OSError, ValueError, TypeError, RecursionError):  # nothing depends on it
            stated |= read_json(sidecar)
    rate = stated.get("SamplingFrequency")
    if (
        isinstance(rate, int | float)
        and not 0.999 * recording.sfreq < rate < 1.001 * recording.sfreq
    ):
        yield (
            f"read at {recording.sfreq:g} Hz, but its _eeg.json gives {rate} Hz. If that is the "
            "true rate, give 'reading.sfreq'."
        )
    kind = stated.get("RecordingType")
    if kind in ("epoched", "discontinuous") and len(recording.pieces()) == 1:
        yield (
            f"its _eeg.json calls it {kind}, but no break is marked, so filters may cross one. "
            "Add a row 'boundary' to its events for each."
        )
