"""Markers from a trigger: a signal that rests at one level and steps to a code."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from somabci.common.arrays import Ints
from somabci.common.errors import UserError
from somabci.recordings.limits import check_markers
from somabci.recordings.recording import Marker

Trace = Callable[[int, int], NDArray[Any]]  # start, stop → one value a sample
BLOCK = 16384
_OFF_A_CODE = 0.26  # EDF's scaling leaves codes a little off whole numbers


class NoTriggerError(UserError):
    """The signal holds no codes."""


def changes(path: Path, n_samples: int, trace: Trace) -> tuple[Ints, Ints]:
    """The first sample and each at which the value changes, and the values from there on."""
    samples: list[int] = []
    values: list[int] = []
    for start in range(0, n_samples, BLOCK):
        block = trace(start, min(start + BLOCK, n_samples))
        steps = np.flatnonzero(np.diff(block, prepend=values[-1] if values else block[0] - 1))
        samples += (start + steps).tolist()
        values += block[steps].tolist()
        check_markers(path, len(samples) // 2)
    return np.array(samples, dtype=int), np.array(values, dtype=int)


def trigger_markers(path: Path, name: str, n_samples: int, trace: Trace) -> tuple[Marker, ...]:
    """A marker at each step to a code, named by the code."""

    def codes(start: int, stop: int) -> Ints:
        block = np.nan_to_num(np.asarray(trace(start, stop), dtype=float), nan=0)
        whole = np.rint(block).clip(-(2**53), 2**53)
        if (np.abs(block - whole) > _OFF_A_CODE).any():
            raise NoTriggerError(
                f"{path}: '{name}' does not hold whole numbers, so it is no trigger. Name the "
                "right one under 'reading.trigger'."
            )
        return whole.astype(np.int64)

    samples, values = changes(path, n_samples, codes)
    rest = 0 if 0 in values else _resting_level(samples, values, n_samples)
    steps = zip(samples.tolist(), values.tolist(), strict=True)
    return tuple(Marker(sample, str(value)) for sample, value in steps if value != rest)


def _resting_level(samples: Ints, values: Ints, n_samples: int) -> int | None:
    """A port with unconnected pins rests above 0. Codes that are held have no rest."""
    levels, which = np.unique(values, return_inverse=True)
    time_at = np.bincount(which, weights=np.diff(samples, append=n_samples))
    return int(levels[time_at.argmax()]) if time_at.max(initial=0) > 0.8 * n_samples else None
