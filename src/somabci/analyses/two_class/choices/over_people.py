"""The summaries that every comparison of choices gives for one arm's people."""

import pandas as pd

from somabci.stats.intervals import mean_interval, within_percent
from somabci.stats.people import share_under_70


def mean_and_share(accuracies: pd.Series) -> dict[str, float]:
    """`n` and the columns of `selection.MEAN_COLUMNS`."""
    low, high = within_percent(mean_interval(accuracies.to_numpy()))
    mean = {"n": len(accuracies), "mean": accuracies.mean(), "ci_low": low, "ci_high": high}
    return mean | share_under_70(accuracies)
