"""The summaries that every comparison of choices gives for one arm's people."""

import numpy as np
import pandas as pd

from somabci.stats.groups import under_70
from somabci.stats.intervals import mean_interval, wilson, within_percent


def mean_and_share(accuracies: pd.Series) -> dict[str, float]:
    """`n` and the columns of `selection.MEAN_COLUMNS`."""
    low, high = within_percent(mean_interval(accuracies.to_numpy()))
    mean = {"n": len(accuracies), "mean": accuracies.mean(), "ci_low": low, "ci_high": high}
    return mean | share_under_70(accuracies)


def share_under_70(accuracies: pd.Series) -> dict[str, float]:
    count, n = int(under_70(accuracies).sum()), len(accuracies)
    low, high = wilson(count, n)
    return {
        "n": n,
        "below_70": count,
        "below_70_share": 100 * count / n,
        "below_70_low": low,
        "below_70_high": high,
    }


def shift(differences: pd.Series, name: str = "shift") -> dict[str, float]:
    """The mean of people's differences, in points, with its interval."""
    low, high = np.clip(mean_interval(differences.to_numpy()), -100, 100)
    return {name: differences.mean(), f"{name}_low": low, f"{name}_high": high}
