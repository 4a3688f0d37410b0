"""R²: the share of a feature's variance that lies between classes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from somabci.common.arrays import Floats


@dataclass(frozen=True)
class Moments:
    """All that R² needs of one class, so that the tasks which share it need no second pass."""

    n: int
    mean: Floats
    scatter: Floats


def moments(trials: Floats) -> Moments:
    mean = trials.mean(axis=0, dtype=float)
    return Moments(len(trials), mean, sum((np.square(trial - mean) for trial in trials), 0 * mean))


def chance_r_squared(classes: Sequence[Moments]) -> float:
    """The mean of R² over all shufflings of the labels: with few trials it is far from zero."""
    return (len(classes) - 1) / (sum(one.n for one in classes) - 1)


def r_squared(classes: Sequence[Moments]) -> Floats:
    """For two classes, the squared Pearson correlation with the label. 0 where nothing varies."""
    centre = np.average([one.mean for one in classes], axis=0, weights=[one.n for one in classes])
    between = np.sum([one.n * np.square(one.mean - centre) for one in classes], axis=0)
    total = between + np.sum([one.scatter for one in classes], axis=0)
    varies = total > np.square(1e-12 * centre)  # beyond the rounding of a constant's mean
    return np.divide(between, total, out=np.zeros_like(total), where=varies)
