"""Data that were stored cut into trials or runs, as one run with a join before each."""

import itertools
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from somabci.common.arrays import Floats
from somabci.common.errors import UserError
from somabci.recordings.limits import check_markers
from somabci.recordings.recording import JOIN, Marker, Recording


def joined(trial: Callable[[int, int, int], Floats], length: int) -> Callable[[int, int], Floats]:
    """From a reader of (trial, start, stop), a reader of the trials laid end to end."""

    def read(start: int, stop: int) -> Floats:
        numbers = range(start // length, -(-stop // length))
        parts = [
            trial(n, max(start - n * length, 0), min(stop - n * length, length)) for n in numbers
        ]
        return np.concatenate(parts or [trial(0, 0, 0)], axis=1)

    return read


def end_to_end(parts: Sequence[Recording]) -> Recording:
    """Runs with the same channels and rate as one, with a join before each but the first."""
    starts = [0, *itertools.accumulate(part.n_samples for part in parts)]

    def read(start: int, stop: int) -> Floats:
        first = min(bisect_right(starts, start), len(parts)) - 1
        last = max(bisect_left(starts, stop, hi=len(parts)), first + 1)
        blocks = [
            parts[n].read(max(start - starts[n], 0), min(stop, starts[n + 1]) - starts[n])
            for n in range(first, last)
        ]
        return np.concatenate(blocks, axis=1)

    markers = [Marker(start, JOIN) for start in starts[1:-1]]
    markers += [  # one that lies outside its run must not land in the next
        replace(marker, sample=start + marker.sample if 0 <= marker.sample < part.n_samples else -1)
        for start, part in zip(starts, parts, strict=False)
        for marker in part.markers
    ]
    check_markers(parts[0].name, len(markers))
    warnings = tuple(dict.fromkeys(warning for part in parts for warning in part.warnings))
    return replace(
        parts[0], n_samples=starts[-1], read=read, markers=tuple(markers), warnings=warnings
    )


def mark_trials(recording: Recording, labels: Sequence[str], start: float | None) -> Recording:
    """`start` is the time of each trial's first sample, in seconds from its cue."""
    check_markers(recording.name, len(labels))
    length, sfreq = recording.n_samples // len(labels), recording.sfreq
    cue = round(-(start or 0) * sfreq)
    if not 0 <= cue < length:
        raise UserError(
            f"{recording.name}: trials of {length / sfreq:g} s that start at {start:g} s do not "
            "hold their cue. Correct 'reading.trial_start', or export longer trials."
        )
    markers = [Marker(number * length, JOIN) for number in range(1, len(labels))]
    markers += [Marker(number * length + cue, label) for number, label in enumerate(labels)]
    assumed = " The cue is taken to be the first sample; if not, set 'reading.trial_start'."
    return replace(recording, markers=tuple(markers)).warn(
        f"stored as {len(labels)} trials from {-cue / sfreq:g} to {(length - cue) / sfreq:g} s."
        + (assumed if start is None else "")
    )
