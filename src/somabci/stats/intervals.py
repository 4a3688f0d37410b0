"""95 % intervals for rates and means. scipy.special loads in a fraction of scipy.stats's time."""

import math

import numpy as np
from scipy import special

from somabci.common.arrays import Floats


def wilson(count: float, n: int) -> tuple[float, float]:
    """Wilson's score interval for `count` of `n`, in percent."""
    from statsmodels.stats.proportion import proportion_confint  # it loads scipy.stats

    low, high = proportion_confint(count, n, method="wilson")
    # Rounding must not leave a rate of 0 or 100 % outside its interval.
    return 100 * float(low) if count else 0.0, 100 * float(high) if count < n else 100.0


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
