"""A recording with time stamps, and the rows of an event table set against them."""

from dataclasses import dataclass, replace

import numpy as np

from somabci.common.errors import UserError
from somabci.common.user_tables import Row, UserTable
from somabci.recordings.event_times import ONSETS, TIME_COLUMNS
from somabci.recordings.formats.text_cells import seconds_in
from somabci.recordings.formats.time_stamps import SampleTimes
from somabci.recordings.recording import Recording
from somabci.recordings.text_names import role_by_name


@dataclass(frozen=True, kw_only=True)
class StampedRecording(Recording):
    clock: SampleTimes  # in seconds
    stamp_unit: float  # the seconds in one unit of the file's own stamps


def in_samples(table: UserTable, recording: Recording) -> UserTable:
    """With `sample` in place of its times. After a loss, a time is no longer sample ÷ rate."""
    stamps = (name for name, header in table.headers.items() if role_by_name(header) == "time")
    column = table.column(*ONSETS) or next(stamps, None)
    if not isinstance(recording, StampedRecording) or not column or table.column("sample"):
        return table
    values = np.array([_time(table, row, column) for row in table.rows])
    known, times = ~np.isnan(values), recording.clock.times
    from_start = times[0] + values * ONSETS.get(column, 1)
    as_stamps = [values * unit for unit in (recording.stamp_unit, 1, 1e-3)]
    readings = [from_start, *as_stamps] if "onset" in column else [*as_stamps, from_start]
    inside = [((times.min() <= at) & (at <= times.max())).sum() for at in readings]
    if 2 * max(inside) < known.sum():
        raise UserError(
            f"{table.path}: most times under '{table.headers[column]}' lie outside "
            f"{recording.name}. Give seconds from its first sample, or times on its own clock."
        )
    samples = recording.clock.nearest(np.nan_to_num(readings[inside.index(max(inside))]))
    kept = [name for name in table.headers if "duration" in name or name not in TIME_COLUMNS]
    rows = [
        Row(row.number, row.cells | {"sample": str(sample) if is_known else row.cells[column]})
        for row, sample, is_known in zip(table.rows, samples.tolist(), known, strict=True)
    ]
    headers = {name: table.headers[name] for name in kept} | {"sample": table.headers[column]}
    return replace(table, headers=headers, rows=rows)


def _time(table: UserTable, row: Row, column: str) -> float:
    seconds = seconds_in(row.cells[column])
    number = table.number(row, column) if seconds is None else seconds
    return np.nan if number is None else number
