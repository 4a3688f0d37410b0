"""When the rows of an event table happen, and whether its two ways of saying so agree."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from math import isnan

import numpy as np

from somabci.common.arrays import Floats
from somabci.common.errors import UserError
from somabci.common.user_tables import Row, UserTable
from somabci.recordings.recording import Marker, Recording

# Seconds in each column's unit. Samples count from 0.
ONSETS = {"onset": 1, "onset_s": 1, "time": 1, "time_s": 1, "onset_ms": 1e-3, "time_ms": 1e-3}
_DURATIONS = {"duration": 1, "duration_s": 1, "duration_ms": 1e-3}
_SAMPLES = ("sample", "event_sample")
TIME_COLUMNS = (*ONSETS, *_DURATIONS, *_SAMPLES)
_IN_SECONDS = [name for name, unit in (ONSETS | _DURATIONS).items() if unit == 1]
# Seconds. In BIDS's own example data sets, two clocks make the columns differ by up to 0.02.
_TOLERANCE = 0.05


def timed_markers(
    table: UserTable, named: Sequence[tuple[Row, Marker]], recording: Recording
) -> list[Marker]:
    """Each marker at its row's time, unless that is n/a: BIDS's way to say that it is unknown."""
    rows = [row for row, _ in named]
    onset = table.require(*ONSETS, *_SAMPLES)
    per_unit = ONSETS[onset] * recording.sfreq if onset in ONSETS else 1
    samples = _numbers(table, rows, onset) * per_unit
    for (row, marker), sample in zip(named, samples, strict=True):
        if not abs(sample) < 1e15 and row.cells[onset].lower() != "n/a":
            raise table.error(
                row, f"'{marker.name}' has no usable {onset}. Fill it in, or write n/a."
            )
    if onset in ONSETS and (other := table.column(*_SAMPLES)):
        _check_agreement(table, rows, (onset, other), samples, recording)
    known = samples[~np.isnan(samples)]
    if 2 * (outside := _outside(known, recording)) > len(known):
        raise UserError(
            f"{table.path}: {outside} of {len(known)} events lie outside the "
            f"{recording.time_of(recording.n_samples)} of {recording.name}. Head the column "
            "'onset' for seconds from its start, 'onset_ms' or 'sample'."
        )
    durations = np.zeros(len(rows))
    if column := table.column(*_DURATIONS):
        durations = np.fmax(_numbers(table, rows, column), 0) * _DURATIONS[column]
    events = zip(named, samples.tolist(), durations.tolist(), strict=True)
    return [
        replace(marker, sample=round(at), duration=length)
        for (_, marker), at, length in events
        if not isnan(at)
    ]


def _numbers(table: UserTable, rows: Sequence[Row], column: str) -> Floats:
    """NaN for a blank."""
    if column in _IN_SECONDS:  # a list such as 1,2 in another column says nothing of decimal marks
        times = [name for name in _IN_SECONDS if name in table.headers]
        narrow = [Row(n, {name: cells[name] for name in times}) for n, cells in table.rows]
        table = replace(table, rows=narrow, headers={name: table.headers[name] for name in times})
    return np.array([table.number(row, column) for row in rows], dtype=float)


def _outside(samples: Floats, recording: Recording) -> int:
    return int(np.sum((np.rint(samples) < 0) | (np.rint(samples) >= recording.n_samples)))


def _check_agreement(
    table: UserTable,
    rows: Sequence[Row],
    columns: tuple[str, str],
    by_onset: Floats,
    recording: Recording,
) -> None:
    stated = np.array([_plain_number(row.cells[columns[1]]) for row in rows])
    both = np.flatnonzero(np.isfinite(by_onset) & (np.abs(stated) < 1e15)).tolist()
    timed, counted = by_onset[both], stated[both]
    if not _counts_samples(timed, counted):
        return
    rounding = _last_digit([rows[index].cells[columns[0]] for index in both]) * ONSETS[columns[0]]
    slack = (_TOLERANCE + rounding) * recording.sfreq + 1  # some tables count samples from 1
    apart = np.abs(timed - counted) > slack
    if not apart.any() or _onsets_are_proven(timed[apart], counted[apart], recording):
        return
    worst = int(np.argmax(np.abs(timed - counted)))
    row = rows[both[worst]]
    onset, sample = (f"'{table.headers[column]}'" for column in columns)
    raise table.error(
        row,
        f"{onset} and {sample} disagree, as in {apart.sum()} of {len(both)} rows: {onset} gives "
        f"{timed[worst] / recording.sfreq:.3f} s, and {sample} gives "
        f"{counted[worst] / recording.sfreq:.3f} s at {recording.sfreq:g} Hz. Remove the column "
        f"that is wrong.{_rate_advice(timed / recording.sfreq, counted, slack, recording.sfreq)}",
    )


def _plain_number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return np.nan


def _counts_samples(timed: Floats, counted: Floats) -> bool:
    """A column `sample` may also number the trials, or name what was shown."""
    steps = np.diff(counted[np.argsort(timed, kind="stable")])
    return len(steps) > 0 and bool(np.mean(steps >= 0) >= 0.8 and np.ptp(counted) > 4 * len(steps))


def _last_digit(cells: Sequence[str]) -> float:
    """The step in which the column is printed: 0.01 for 2.5, 3.25 and 4."""
    plain = (cell.replace(",", ".") for cell in cells)
    places = [Decimal(cell).as_tuple().exponent for cell in plain if abs(_plain_number(cell)) > 0]
    return 10.0 ** min([0, *map(int, places)])


def _onsets_are_proven(timed: Floats, counted: Floats, recording: Recording) -> bool:
    """Resampling or cropping leaves `sample` outdated. The file's markers or length show it."""
    own = [marker.sample + step for marker in recording.markers for step in (-1, 0, 1)]
    if np.isin(np.rint(timed), own).mean() > 0.9 > np.isin(np.rint(counted), own).mean():
        return True
    return _outside(timed, recording) == 0 and _outside(counted, recording) > 0.2 * len(counted) > 1


def _rate_advice(seconds: Floats, counted: Floats, slack: float, sfreq: float) -> str:
    rate = seconds @ counted / (seconds @ seconds or np.inf)
    if rate < 20 or abs(rate - sfreq) < 1e-6 or np.abs(seconds * rate - counted).max() > slack:
        return ""
    return f" They would agree at {rate:.4g} Hz; if that is the true rate, give 'reading.sfreq'."
