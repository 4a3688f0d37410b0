"""Random-effects pooling of the sets of an arm."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, special

from somabci.common.arrays import Floats
from somabci.stats.groups import USABLE, reaches
from somabci.stats.intervals import mean_interval, t_interval, wilson, within_percent
from somabci.stats.people import MEASURES

_NO_SPREAD = 1e-9
SET_COLUMNS = ["arm", "measure", "set", "n", "mean", "se", "ci_low", "ci_high", "weight"]
SET_COLUMNS += ["below_70", "below_70_share", "below_70_low", "below_70_high", "reason"]
POOLED_COLUMNS = ["arm", "measure", "n_sets", "mean", "se", "ci_low", "ci_high", "prediction_low"]
POOLED_COLUMNS += ["prediction_high", "tau2", "i2", "q", "q_p", "reason"]


@dataclass(frozen=True)
class Pooled:
    mean: float
    se: float
    interval: tuple[float, float]
    prediction: tuple[float, float]  # for the true mean of a new set; NaN with two sets
    tau2: float
    i2: float  # percent
    q: float
    q_p: float
    weights: Floats  # percent


def pool(means: Floats, variances: Floats) -> Pooled:
    """Two or more estimates, with Paule and Mandel's τ².

    The interval is Hartung and Knapp's with its scale floored at 1. At this τ² the scale never
    exceeds 1, so what remains is t on k − 1 degrees of freedom.
    """

    def q_at(tau2: float) -> float:
        weights = 1 / (variances + tau2)
        return float(weights @ (means - np.average(means, weights=weights)) ** 2)

    df, q = len(means) - 1, q_at(0)
    # Q falls as τ² grows, and is under df once τ² reaches the variance of the means.
    tau2 = optimize.brentq(lambda t: q_at(t) - df, 0, 2 * means.var(ddof=1)) if q > df else 0.0
    weights = 1 / (variances + tau2)
    mean, se = float(np.average(means, weights=weights)), weights.sum() ** -0.5
    return Pooled(
        mean=mean,
        se=se,
        interval=t_interval(mean, se, df),
        prediction=t_interval(mean, math.sqrt(tau2 + se**2), df - 1) if df > 1 else (np.nan,) * 2,
        tau2=tau2,
        i2=100 * (q - df) / q if q > df else 0.0,
        q=q,
        q_p=special.chdtrc(df, q),
        weights=100 * weights / weights.sum(),
    )


def pool_sets(sessions: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One row per set and measure, and one per arm and measure."""
    set_rows, pooled_rows = [], []
    for arm, own in sessions.groupby("arm", sort=False):
        for measure in MEASURES:
            where = {"arm": arm, "measure": measure}
            if sets := [where | row for row in _sets(own, measure)]:
                pooled_rows.append(where | _pooled([row for row in sets if "reason" not in row]))
                set_rows += sets
    return (
        pd.DataFrame(set_rows, columns=SET_COLUMNS),
        pd.DataFrame(pooled_rows, columns=POOLED_COLUMNS),
    )


def _sets(sessions: pd.DataFrame, measure: str) -> Iterator[dict[str, Any]]:
    """A person counts once in a set, with the mean of their sessions there."""
    for name, own in sessions.dropna(subset=measure).groupby("set", sort=False):
        values = own.groupby("person")[measure].mean()
        n, below = len(values), int((~reaches(values, USABLE)).sum())
        row = {"set": name, "n": n, "mean": values.mean(), "se": values.sem()}
        row["ci_low"], row["ci_high"] = within_percent(mean_interval(values.to_numpy()))
        row["below_70"], row["below_70_share"] = below, 100 * below / n
        row["below_70_low"], row["below_70_high"] = wilson(below, n)
        if np.ptp(values) < _NO_SPREAD:
            row["reason"] = "it has one person" if n == 1 else "its accuracies are all equal"
        yield row


def _pooled(sets: list[dict[str, Any]]) -> dict[str, Any]:
    """Also gives each set its weight."""
    row: dict[str, Any] = {"n_sets": len(sets)}
    if len(sets) < 2:
        return row | {"reason": f"pooling needs two sets with a standard error and has {len(sets)}"}
    means, errors = np.array([(own["mean"], own["se"]) for own in sets]).T
    pooled = pool(means, errors**2)
    for own, weight in zip(sets, pooled.weights, strict=True):
        own["weight"] = weight
    row["ci_low"], row["ci_high"] = within_percent(pooled.interval)
    row["prediction_low"], row["prediction_high"] = within_percent(pooled.prediction)
    if len(sets) == 2:
        row["reason"] = "a prediction interval needs three sets"
    return row | {name: getattr(pooled, name) for name in ("mean", "se", "tau2", "i2", "q", "q_p")}
