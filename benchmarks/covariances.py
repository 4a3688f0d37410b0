"""Sessions made directly as trial covariances in the paper's bands, so that thousands are cheap."""

from collections.abc import Callable

import numpy as np

from somabci.common.arrays import Floats, Ints
from somabci.common.bands import BANDS

_LOWEST, _ALPHA_END, _HIGHEST = 8, 13, 26  # Hz
_VALUES_PER_HZ = 6  # independent values in a window of 3 s
_TRIAL_SD = 0.15  # of a rhythm's log amplitude, from trial to trial
_DRIFT_MEMORY = 0.95  # correlation of the drift in neighbouring trials


def session(
    rng: np.random.Generator, labels: Ints, n_channels: int, effect: float = 0, drift: float = 0
) -> Floats:
    """Bands × trials × channels × channels. CSP is blind to mixing, so a channel is a source.

    `effect` is the difference between the classes in the log amplitude of two alpha sources.
    `drift` is the SD of each rhythm's slow change in log amplitude.
    """
    n_trials = len(labels)
    shape = (n_trials, n_channels, 2)  # alpha and beta
    slow = rng.standard_normal(shape)
    for trial in range(1, n_trials):
        slow[trial] = _DRIFT_MEMORY * slow[trial - 1] + (1 - _DRIFT_MEMORY**2) ** 0.5 * slow[trial]
    level = _TRIAL_SD * rng.standard_normal(shape) + drift * slow
    level[np.arange(n_trials), labels, 0] -= effect
    widths = _VALUES_PER_HZ * np.diff([_LOWEST, _ALPHA_END, _HIGHEST])
    values = np.repeat(np.exp(level), widths, axis=2)
    values *= rng.standard_normal(values.shape)
    edges = _VALUES_PER_HZ * (np.array(list(BANDS.values()), int) - _LOWEST)
    bands = (values[..., low:high] for low, high in edges)
    return np.array([band @ band.swapaxes(1, 2) / band.shape[2] for band in bands])


def at_random(rng: np.random.Generator, n_trials: int) -> Ints:
    return rng.permutation(np.resize(rng.permutation(2), n_trials))


def two_in_five(rng: np.random.Generator, n_trials: int) -> Ints:
    return (rng.permutation(n_trials) < 2 * n_trials // 5).astype(int)


def one_in_three(rng: np.random.Generator, n_trials: int) -> Ints:
    return (rng.permutation(n_trials) < n_trials // 3).astype(int)


def one_in_four(rng: np.random.Generator, n_trials: int) -> Ints:
    return (rng.permutation(n_trials) < n_trials // 4).astype(int)


def in_pairs(rng: np.random.Generator, n_trials: int) -> Ints:
    first = rng.integers(2, size=n_trials)
    return np.column_stack([first, 1 - first]).ravel()[:n_trials]


def in_streaks(rng: np.random.Generator, n_trials: int) -> Ints:
    """The class changes after a quarter of the trials, and not after half of them."""
    while True:
        labels = (rng.integers(2) + np.cumsum(rng.random(n_trials) < 0.25)) % 2
        if abs(2 * labels.sum() - n_trials) <= 2:
            return labels


def in_fours(rng: np.random.Generator, n_trials: int) -> Ints:
    """Four trials of one class at a time."""
    return np.repeat(at_random(rng, -(-n_trials // 4)), 4)[:n_trials]


Order = Callable[[np.random.Generator, int], Ints]


def by_run(rng: np.random.Generator, order: Order, runs: Ints) -> Ints:
    return np.concatenate([order(rng, size) for size in np.bincount(runs)])
