"""Finding the trials that a person cleaning the data by eye would drop."""

import numpy as np

from somabci.common.arrays import Floats, Ints, Mask

ROBUST_SDS = 5.0
SMALLEST_RATIO = 4.0  # to the median: with few trials, the robust SD may be tiny by chance
_MAD_TO_SD = 1.4826


def power_outliers(power: Floats, labels: Ints) -> Mask:
    """Trials, the first axis, in which any value stands far above its class's median.

    Each class is its own yardstick, so that a strong ERD or ERS is never taken for an artefact.
    """
    logs = np.log(np.maximum(power, np.finfo("f4").tiny))
    outliers = np.zeros(len(labels), bool)
    for own in (labels == label for label in set(labels.tolist())):
        excess = logs[own] - np.median(logs[own], axis=0)
        beyond = excess > largest_excess(excess, ROBUST_SDS, SMALLEST_RATIO)
        outliers[own] = beyond.reshape(len(beyond), -1).any(axis=1)
    return outliers


def largest_excess(excess: Floats, robust_sds: float, smallest_ratio: float) -> Floats:
    """How far a logarithm may lie above its median. `excess` is by trial, less that median."""
    spread = _MAD_TO_SD * np.median(np.abs(excess), axis=0)
    return np.maximum(robust_sds * spread, np.log(smallest_ratio))


def overlapping(starts: Ints, length: int, segments: Floats) -> Mask:
    """Trials that touch any of the segments, each a first sample and a length of at least one."""
    first, size = segments.reshape(-1, 2).T
    trials = starts[:, np.newaxis]
    return np.asarray(((first < trials + length) & (trials < first + np.maximum(size, 1))).any(1))
