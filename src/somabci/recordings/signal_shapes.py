"""Shapes that no EEG has, seen in one channel by itself."""

import numpy as np

from somabci.common.arrays import Floats, Mask

STEPS = "it holds steps or pulses, like a trigger or a status channel"
# A length of time in seconds, and the share of a signal that lies in constant stretches that long.
# EEG that is clipped, or stored in coarse steps, stays below both.
_PLATEAUS = ((0.1, 0.85), (0.03, 0.95))
_SHORTEST_PLATEAU = 6  # samples


def shape_of(signal: Floats, has_data: Mask, sfreq: float) -> str:
    """Why this is no EEG, or "". `signal` is stretches × samples, and `has_data` is by step."""
    steps = np.diff(signal)[has_data]
    if np.all((signal == signal.min()) | (signal == signal.max())):
        return STEPS
    # Each shape below mostly stands still or mostly goes one way, so EEG can leave here.
    if min(np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)) > 0.3 * len(steps):
        return ""
    moves = steps[steps != 0]
    lengths = np.diff(np.r_[-1, np.flatnonzero(steps), len(steps)])
    if any(
        lengths[lengths >= max(seconds * sfreq, _SHORTEST_PLATEAU)].sum() >= share * lengths.sum()
        for seconds, share in _PLATEAUS
    ):
        return STEPS
    typical = np.sort(moves)[round((len(moves) - 1) / 2)]
    if np.mean(np.abs(moves / typical - 1) < 0.01) >= 0.7 or (
        np.mean(np.sign(moves) == np.sign(typical)) >= 0.95
    ):
        return "it counts up or down, like a sample counter or a clock"
    # Coarse EEG also repeats its values, but it moves on by one level at a time.
    if np.mean(lengths >= 2) >= 0.95 and np.median(np.abs(moves)) > 2.5 * np.abs(moves).min():
        return "it repeats each value, like a slower sensor"
    return ""
