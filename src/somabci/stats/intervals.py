"""95 % intervals for rates and means. scipy.special loads in a fraction of scipy.stats's time."""

import math

import numpy as np
from scipy import special

from somabci.common.arrays import Floats


def wilson(count: int, n: int) -> tuple[float, float]:
    """Wilson's score interval for `count` of `n`, in percent."""
    z = special.ndtri(0.975)
    centre = (count + z**2 / 2) / (n + z**2)
    half = z * math.sqrt(count * (n - count) / n + z**2 / 4) / (n + z**2)
    return (
        100 * (centre - half) if count else 0.0,
        100 * (centre + half) if count < n else 100.0,
    )


def t_interval(estimate: float, se: float, df: float) -> tuple[float, float]:
    half = special.stdtrit(df, 0.975) * se
    return estimate - half, estimate + half


def mean_interval(values: Floats) -> tuple[float, float]:
    """NaN for a single value."""
    if (n := len(values)) < 2:
        return math.nan, math.nan
    return t_interval(values.mean(), np.std(values, ddof=1) / math.sqrt(n), n - 1)


def within_percent(interval: tuple[float, float]) -> tuple[float, float]:
    low, high = np.clip(interval, 0, 100)
    return low, high
