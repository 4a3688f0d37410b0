"""Markers from a trigger: a signal that rests at one level and steps to a code."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from somabci.common.arrays import Floats, Ints
from somabci.common.errors import UserError
from somabci.common.wording import counted
from somabci.recordings.limits import MAX_MARKERS, check_markers
from somabci.recordings.recording import BLOCK, Marker
from somabci.recordings.trigger_lines import Steps, new_codes, resumed, without_glitches

Trace = Callable[[int, int], NDArray[Any]]  # start, stop → one value a sample
_OFF_A_CODE = 0.26  # EDF's scaling leaves codes a little off whole numbers
_REST_SHARE = 0.8
_OPEN_PINS = 64  # a lower level that all codes include is more likely a code itself
_GLITCH_SAMPLES, _GLITCH_SECONDS = 2, 0.002  # whichever is longer
# An analogue input changes at over this share of its samples; the fastest spellers at a quarter.
_ANALOGUE_SHARE, _FEW_CHANGES = 1 / 3, 64


class NoTriggerError(UserError):
    """The signal holds no codes."""


def are_whole(values: Floats) -> bool:
    return bool((np.abs(values - np.rint(values)) <= _OFF_A_CODE).all())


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
    return read_trigger(path, name, n_samples, trace)[0]


def read_trigger(
    path: Path, name: str, n_samples: int, trace: Trace, sfreq: float = 0
) -> tuple[tuple[Marker, ...], list[str]]:
    """The markers, and a note on each kind of step that gave none."""
    samples, values = changes(path, n_samples, _codes(path, name, n_samples, trace))
    stored = Steps(samples, values, np.diff(samples, append=n_samples))
    rest = _resting_level(stored)
    steps = without_glitches(stored, rest, max(_GLITCH_SAMPLES, round(_GLITCH_SECONDS * sfreq)))
    # Unconnected pins read as 1: often the whole upper byte, also where no level is the rest.
    idle = _longest_held(steps.values & ~0xFF, steps) if rest is None else rest
    started = new_codes(steps.values ^ idle) if rest is not None else None
    again = resumed(steps, rest)
    markers = []
    for index, value in enumerate(steps.values.tolist()):
        codes = (value ^ idle,) if started is None else started[index]
        if value and codes and not again[index]:
            aliases = tuple(str(code) for code in codes if code > 0 and code != value)
            markers.append(Marker(int(steps.samples[index]), str(value), aliases=aliases))
    notes = []
    if glitches := len(stored.values) - len(steps.values):
        notes.append(f"{counted(glitches, 'value')} in '{name}' while a code settles: no marker.")
    if returns := int(((steps.values != rest) & (steps.values != 0)).sum()) - len(markers):
        notes.append(
            f"codes overlap in '{name}'. A code that shows again when the other ends gives no "
            f"second marker ({counted(returns, 'time')})."
        )
    return tuple(markers), notes


def _codes(path: Path, name: str, n_samples: int, trace: Trace) -> Trace:
    """The trace in whole numbers, read from its start. It raises where it is no trigger's."""
    n_changes = 0

    def codes(start: int, stop: int) -> Ints:
        nonlocal n_changes
        block = np.nan_to_num(np.asarray(trace(start, stop), dtype=float), nan=0)
        whole = np.rint(block).clip(-(2**53), 2**53)
        n_changes += int(np.count_nonzero(np.diff(whole)))
        enough_seen = stop == n_samples or n_changes > MAX_MARKERS
        if not are_whole(block.clip(-(2**53), 2**53)):
            cause = "does not hold whole numbers"
        elif enough_seen and n_changes > max(_FEW_CHANGES, _ANALOGUE_SHARE * stop):
            cause = "changes all the time"
        else:
            return whole.astype(np.int64)
        raise NoTriggerError(
            f"{path}: '{name}' {cause}, so it is no trigger. Name the right one under "
            "'reading.trigger'."
        )

    return codes


def _resting_level(steps: Steps) -> int | None:
    """A port with unconnected pins rests above 0. Codes that are held have no rest."""
    values = steps.values
    if not values.any():
        return 0
    longest = _longest_held(values, steps)
    is_mostly_held = steps.lengths[values == longest].sum() > _REST_SHARE * steps.lengths.sum()
    always_set = int(np.bitwise_and.reduce(values[values != 0]))
    # A rare 0 is then from a gap, or from before the port was opened.
    for level in (longest * is_mostly_held, always_set, _longest_held(values & ~0xFF, steps)):
        if level >= _OPEN_PINS and (values == level).sum() > max(2, 2 * (values == 0).sum()):
            return level
    return 0 if 0 in values else longest if is_mostly_held else None


def _longest_held(values: Ints, steps: Steps) -> int:
    levels, which = np.unique(values, return_inverse=True)
    return int(levels[np.bincount(which, weights=steps.lengths).argmax()])
