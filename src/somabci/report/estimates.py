"""A figure with its 95 % interval, as one cell of a table."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from somabci.stats.intervals import mean_interval, wilson


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float = math.nan
    high: float = math.nan
    decimals: int = 1


@dataclass(frozen=True)
class Lacking:
    """Stands where an estimate cannot be had."""

    reason: str


def mean_of(
    values: pd.Series, limits: tuple[float, float] = (0, 100), decimals: int = 1
) -> Estimate:
    """The interval is cut at the `limits` of the scale."""
    known = values.dropna().to_numpy(float)
    if not known.size:
        return Estimate(math.nan)
    low, high = np.clip(mean_interval(known), *limits)
    return Estimate(known.mean(), low, high, decimals)


def share_of(flags: pd.Series) -> Estimate:
    """In percent."""
    if flags.empty:
        return Estimate(math.nan)
    return Estimate(100 * flags.mean(), *wilson(int(flags.sum()), len(flags)))
