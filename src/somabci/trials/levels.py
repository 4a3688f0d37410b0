"""How large the signal is, by trial, channel and moment, and where it is too small to be EEG.

A level is the root mean square of the steps between samples 20 ms apart, in µV. It ignores offset
and drift, weighs the decoded bands most, and costs little at any sampling rate.
"""

from collections.abc import Iterator

import numpy as np

from somabci.common.arrays import Floats, Ints, Mask
from somabci.recordings.recording import Recording

_STEP_RATE = 50.0  # Hz
_VALUES_AT_ONCE = 500_000
_STRETCHES, _STRETCH_SECONDS = 24, 2.0

# Beside the reference electrode, EEG is up to ten times smaller than elsewhere.
_DEAD = 1 / 15  # of the cap's level
_SMALLEST_EEG = 1.0  # µV; above it, the other channels are too large, and this one is not dead


def window_batches(run: Recording, starts: Ints, length: int) -> Iterator[Floats]:
    """Windows × channels × samples, a few at a time. Windows that lie close are read together."""
    reach = max(_VALUES_AT_ONCE // len(run.channels), length)
    apart = np.flatnonzero((np.diff(starts) > length) | (np.diff(starts) < 0)) + 1
    for close in np.split(starts, apart) if len(starts) else ():
        for own in np.array_split(close, -(-len(close) * length // reach)):
            first, end = int(own[0]), int(own[-1]) + length
            samples = run.read(max(first, 0), min(end, run.n_samples))
            if first < 0 or end > run.n_samples:
                lacking = max(-first, 0), max(end - run.n_samples, 0)
                samples = np.pad(samples, ((0, 0), lacking), "edge")
            if len(own) == 1:
                yield samples[np.newaxis]
            else:
                yield np.stack([samples[:, at : at + length] for at in own - first])


def steps_of(windows: Floats, sfreq: float) -> Floats:
    with np.errstate(invalid="ignore", over="ignore"):
        return np.diff(windows[..., :: max(round(sfreq / _STEP_RATE), 1)]).astype(np.float32)


def level_of(steps: Floats) -> Floats:
    return np.sqrt(np.einsum("...s,...s->...", steps, steps) / max(steps.shape[-1], 1))


def is_dead(levels: Floats) -> Mask:
    """For windows × channels: the channel stands still, or is far smaller than the others."""
    ordered = np.sort(np.nan_to_num(levels), axis=1)
    cap = ordered[:, 3 * levels.shape[1] // 4, np.newaxis]
    return np.asarray((levels <= np.minimum(_DEAD * cap, _SMALLEST_EEG)) & (cap > 0))


def unusable_channels(run: Recording) -> list[str]:
    """The EEG channels that are dead or NaN in most of the run, while others are not."""
    run = run.pick(run.channels_of("eeg"))
    if not run.channels:
        return []
    length = min(round(_STRETCH_SECONDS * run.sfreq), run.n_samples)
    starts = np.unique(np.linspace(0, run.n_samples - length, _STRETCHES).astype(int))
    batches = window_batches(run, starts, length)
    levels = np.concatenate([level_of(steps_of(batch, run.sfreq)) for batch in batches])
    levels = levels[(levels > 0).any(axis=1)]  # where the amplifier gave no data, none is at fault
    counts = (is_dead(levels) | ~np.isfinite(levels)).sum(axis=0)
    return [name for name, n in zip(run.channels, counts, strict=True) if 2 * n > len(levels)]
