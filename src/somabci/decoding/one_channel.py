"""How well the band power of a single channel separates two classes."""

import numpy as np

from somabci.common.arrays import Floats, Ints, Mask

_SMALLEST = 1e-30  # keeps a silent channel finite


def log_power(covariances: Floats) -> Floats:
    """Trials × channels."""
    return np.log(np.maximum(np.einsum("tcc->tc", covariances), _SMALLEST))


def separation(power: Floats, labels: Ints) -> Floats:
    """Cohen's d of each channel: the second class minus the first."""
    first, second = power[labels == 0], power[labels == 1]
    spread = np.sqrt((first.var(axis=0, ddof=1) + second.var(axis=0, ddof=1)) / 2)
    return (second.mean(axis=0) - first.mean(axis=0)) / np.maximum(spread, 1e-6)


def one_channel_correct(power: Floats, labels: Ints, folds: Ints) -> Mask:
    """Whether each trial is classed correctly by the channel that is best in the other folds."""
    correct = np.empty(len(labels), dtype=bool)
    for fold in np.unique(folds):
        train = folds != fold
        effects = separation(power[train], labels[train])
        best = np.abs(effects).argmax()
        middle = np.mean([power[train & (labels == label), best].mean() for label in (0, 1)])
        is_second = (power[~train, best] - middle) * effects[best] > 0
        correct[~train] = is_second == labels[~train]
    return correct
