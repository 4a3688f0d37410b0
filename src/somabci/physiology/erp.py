"""Peaks and grand averages of event-related potentials."""

import numpy as np
from scipy import stats

from somabci.common.arrays import Floats

_FEWEST = 3  # people for a test
_NO_SPREAD = 1e-9


def find_peaks(
    waves: Floats, times: Floats, search: tuple[float, float], around: float
) -> tuple[Floats, Floats]:
    """For channels × times: the mean within `around` of the highest point, and when that is."""
    outside = np.abs(times - np.clip(times, *search))
    inside = np.flatnonzero(outside <= outside.min() + 1e-6)  # the nearest, if none is inside
    latency = times[inside[waves[:, inside].argmax(axis=1)]]
    near = np.abs(times - latency[:, np.newaxis]) <= around + 1e-6
    return np.mean(waves, axis=1, where=near), latency


def grand_average(target: Floats, nontarget: Floats) -> dict[str, Floats]:
    """From people × times: means, standard errors, and a paired t test where one can be made."""
    n, missing = len(target), np.full(target.shape[1], np.nan)
    t, differences = missing.copy(), target - nontarget
    if n >= _FEWEST:
        error = differences.std(axis=0, ddof=1) / np.sqrt(n)
        np.divide(differences.mean(axis=0), error, out=t, where=error > _NO_SPREAD)
    columns = {}
    for name, values in (("target", target), ("nontarget", nontarget)):
        columns[name] = values.mean(axis=0)
        columns[f"{name}_se"] = values.std(axis=0, ddof=1) / np.sqrt(n) if n > 1 else missing
    return columns | {"t": t, "p": 2 * stats.t.sf(np.abs(t), max(n - 1, 1))}


def false_discovery(p: Floats) -> Floats:
    """Benjamini and Hochberg's adjustment, over the tests that were made."""
    adjusted, made = np.full(len(p), np.nan), ~np.isnan(p)
    if made.any():
        adjusted[made] = stats.false_discovery_control(p[made])
    return adjusted
