"""Channels that are called EEG, but whose signal shows that they are not."""

import numpy as np

from somabci.common.arrays import Floats, Ints
from somabci.recordings.channels import names_electrodes
from somabci.recordings.recording import Recording
from somabci.recordings.signal_comparison import unlike_the_others
from somabci.recordings.signal_shapes import STEPS, shape_of

_STRETCHES = 24
_SECONDS = 2.0
_MOST_SAMPLES = 16_384  # in a stretch
_MOST_VALUES = 4_000_000  # in memory at a time
_FEWEST_SAMPLES = 64
_CONSTANT = "it is constant, like a battery level"


def not_eeg_by_signal(recording: Recording) -> dict[str, str]:
    """Of the channels of kind `eeg`, those that hold something else, each with the reason."""
    rows = np.flatnonzero(np.array(recording.kinds) == "eeg")
    if not rows.size or recording.n_samples < _FEWEST_SAMPLES:
        return {}
    names = [recording.channels[row] for row in rows]
    signals = _stretches(recording, rows)
    changes = np.diff(signals) != 0
    # Where the amplifier gave no data, all channels stand still together.
    has_data = changes.any(axis=0)
    is_constant = ~changes.any(axis=(1, 2))
    reasons = {
        index: shape_of(signals[index], has_data, recording.sfreq)
        for index in np.flatnonzero(~is_constant)
    }
    constant = np.flatnonzero(is_constant)
    reasons |= zip(constant, _of_constant(recording, rows[constant]), strict=True)
    rest = [i for i in np.flatnonzero(~is_constant) if not reasons[i] and not _is_idle(signals[i])]
    sites = np.array([names_electrodes(names[index]) for index in rest], dtype=bool)
    reasons |= zip(rest, unlike_the_others(signals[rest], recording.sfreq, sites), strict=True)
    return {names[index]: reasons[index] for index in sorted(reasons) if reasons[index]}


def _stretches(recording: Recording, rows: Ints) -> Floats:
    """Channels × stretches × samples, spread over the run."""
    wanted = max(round(_SECONDS * recording.sfreq), _FEWEST_SAMPLES)
    length = min(wanted, _MOST_SAMPLES, recording.n_samples)
    affordable = max(3, _MOST_VALUES // (length * len(rows)))
    count = min(_STRETCHES, affordable, recording.n_samples // length)
    # At irregular places, so that they do not all miss what repeats with the trials.
    slot = recording.n_samples // count
    shifts = np.random.default_rng(0).integers(0, slot - length + 1, count)
    starts = (slot * np.arange(count) + shifts).tolist()
    return np.stack([_finite(recording.read(at, at + length)[rows]) for at in starts], axis=1)


def _of_constant(recording: Recording, rows: Ints) -> list[str]:
    """For channels that stand still in every stretch. Only the whole run can show a rare pulse."""
    if not rows.size:
        return []
    level = _finite(recording.read(0, 1)[rows])
    varies = np.zeros(len(rows), dtype=bool)
    block = max(1, _MOST_VALUES // len(recording.channels))
    for start in range(0, recording.n_samples, block):
        samples = recording.read(start, min(start + block, recording.n_samples))
        varies |= (_finite(samples[rows]) != level).any(axis=1)
        if varies.all():
            break
    # A constant electrode, or a channel at 0, is the reference or unused. Decoding calls it flat.
    is_flat = (np.abs(level[:, 0]) < 0.5) | [
        names_electrodes(recording.channels[row]) for row in rows
    ]
    return np.select([varies, ~is_flat], [STEPS, _CONSTANT], "").tolist()


def _is_idle(signal: Floats) -> bool:
    """An unused input of the amplifier flickers in its last bits. It stays, like one at 0."""
    return bool(np.ptp(signal) < 3 and len(np.unique(signal)) <= 16)


def _finite(samples: Floats) -> Floats:
    """Within float32's range, so that no square or ratio of values overflows."""
    sizes = np.abs(samples)
    return np.where((sizes > 1e-30) & (sizes < 1e30), samples, 0).astype(float)
