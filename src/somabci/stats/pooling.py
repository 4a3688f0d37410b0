"""Each set's mean and difference between arms, pooled as metafor's `rma(method="PM")` does it.

An interval is the wider of Hartung and Knapp's (`test="knha"`) and the normal one (`test="z"`).
The first alone shrinks towards nothing when a few sets agree by chance.

A set's own SD is a poor guide to its weight: it is 0 at the ceiling, and nearly anything with two
people. So each set is weighted by its size and the SD within all sets of its arm.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, special
from statsmodels.regression.linear_model import WLS

from somabci.common.arrays import Floats
from somabci.stats.inference import Unsupported
from somabci.stats.intervals import t_interval
from somabci.stats.people import share_under_70

_Z = special.ndtri(0.975)

_NO_VARIANCE = 1e-12
_NO_SPREAD = "nothing varies within the sets"
_ARM_IS_SET = "each arm is one set of its own, so the design cannot tell arm from set"


@dataclass(frozen=True)
class Pooled:
    mean: float
    se: float
    p: float  # against 0: the larger of the two tests'
    interval: tuple[float, float]
    prediction: tuple[float, float]  # for the true value in a new set
    tau2: float
    i2: float  # percent
    q: float
    q_p: float
    weights: Floats  # percent


def pool(estimates: Floats, variances: Floats) -> Pooled:
    """The mean of two or more estimates."""
    return _fit(estimates, variances, np.ones((len(estimates), 1)))


def subgroup_difference(estimates: Floats, variances: Floats, is_first: Floats) -> Pooled:
    """The first group's mean less the other's, with one τ², from three or more estimates."""
    return _fit(estimates, variances, np.c_[np.ones(len(estimates)), is_first])


def _paule_mandel(estimates: Floats, variances: Floats, design: Floats) -> float:
    """The τ² at which Q equals its degrees of freedom.

    statsmodels' combine_effects takes no moderator, and gives 0 where its search passes the root
    by a rounding error.
    """

    def excess(tau2: float) -> float:
        fit = WLS(estimates, design, 1 / (variances + tau2), hasconst=True).fit()
        return fit.ssr - fit.df_resid

    # Q falls as τ² grows, and is under its degrees of freedom at this end.
    return optimize.brentq(excess, 0, 4 * estimates.var(ddof=1)) if excess(0) > 0 else 0.0


def _fit(estimates: Floats, variances: Floats, design: Floats) -> Pooled:
    """The coefficient of the design's last column."""
    tau2 = _paule_mandel(estimates, variances, design)
    weights, own_weights = 1 / (variances + tau2), 1 / variances
    fit, common = WLS(estimates, design, weights).fit(), WLS(estimates, design, own_weights).fit()
    mean, se, df = fit.params[-1], math.sqrt(fit.normalized_cov_params[-1, -1]), fit.df_resid
    knapp_se = max(fit.bse[-1], 1e-12)
    interval = max(t_interval(mean, knapp_se, df), (mean - _Z * se, mean + _Z * se), key=np.ptp)
    leverage = own_weights * np.diag(design @ common.normalized_cov_params @ design.T)
    typical_variance = df / (own_weights @ (1 - leverage))
    return Pooled(
        mean=mean,
        se=se,
        p=2 * max(special.stdtr(df, -abs(mean) / knapp_se), special.ndtr(-abs(mean) / se)),
        interval=interval,
        prediction=t_interval(mean, math.sqrt(tau2 + se**2), df) if tau2 else interval,
        tau2=tau2,
        i2=100 * tau2 / (tau2 + typical_variance),
        q=common.ssr,
        q_p=special.chdtrc(df, common.ssr),
        weights=100 * weights / weights.sum(),
    )


def set_means(
    sessions: pd.DataFrame, measure: str, published: pd.DataFrame | None = None
) -> pd.DataFrame:
    """A row per arm and set. `published` adds rows known only by arm, set, n, mean and sd."""
    by_set = _people(sessions, measure).groupby(["arm", "set"], sort=False)
    sets = pd.DataFrame([_described(arm, name, own.to_numpy()) for (arm, name), own in by_set])
    if published is not None and len(published):
        sets = pd.concat([sets, published[published["arm"].isin(sets["arm"])]], ignore_index=True)
    arm = pd.factorize(sets["arm"])[0]
    n, mean, sd = (sets[name].to_numpy(float) for name in ("n", "mean", "sd"))
    df = np.bincount(arm, n - 1)
    within = np.bincount(arm, (n - 1) * np.nan_to_num(sd) ** 2) / np.where(df > 0, df, np.nan)
    low, high = t_interval(mean, se := sd / np.sqrt(n), n - 1)
    return sets.assign(se=se, ci_low=low, ci_high=high, variance=within[arm] / n)


def set_differences(
    sessions: pd.DataFrame, measure: str, sets: pd.DataFrame, first: str, second: str
) -> pd.DataFrame:
    """First less second in each of `sets` that is in both. People in both make it more exact."""
    ours, theirs = (sets[sets["arm"] == arm].set_index("set") for arm in (first, second))
    ours, theirs = ours.align(theirs, join="inner", axis=0)
    both = _people(sessions, measure).unstack("arm")[[first, second]].dropna()
    n_both = both.groupby("set").size().reindex(ours.index, fill_value=0)
    covariance = np.sqrt(ours["variance"] * theirs["variance"] / (ours["n"] * theirs["n"]))
    covariance *= n_both * _correlation_within_sets(both)
    rows = pd.DataFrame(
        {
            "n": ours["n"] + theirs["n"] - n_both,
            "n_both": n_both,
            "data": ours["data"],
            "mean": ours["mean"] - theirs["mean"],
            "variance": (ours["variance"] + theirs["variance"] - 2 * covariance).clip(lower=0),
        }
    )
    rows["se"] = np.sqrt(rows["variance"])
    rows["ci_low"], rows["ci_high"] = t_interval(rows["mean"], rows["se"], np.inf)
    return rows.reset_index()


def pool_rows(sets: pd.DataFrame) -> Pooled:
    """Of rows from `set_means` or `set_differences`."""
    if len(sets) < 2:
        raise Unsupported(f"pooling needs two sets and has {len(sets)}")
    return pool(*_estimates(sets))


def pool_between_sets(sets: pd.DataFrame, first: str) -> Pooled:
    """First less the other arm, from both arms' rows of `set_means`, all taken as independent."""
    if sets["arm"].nunique() < 2:
        raise Unsupported("one of the arms has no set")
    if len(sets) < 3:
        raise Unsupported(_ARM_IS_SET if sets["set"].is_unique else "there is only one set")
    means, variances = _estimates(sets)
    return subgroup_difference(means, variances, (sets["arm"] == first).to_numpy(float))


def without_each(sets: pd.DataFrame) -> Iterator[tuple[Any, pd.DataFrame]]:
    """Each set's name, and the other sets' rows."""
    for name in sets["set"].unique():
        yield name, sets[sets["set"] != name]


def _estimates(sets: pd.DataFrame) -> tuple[Floats, Floats]:
    means, variances = sets["mean"].to_numpy(float), sets["variance"].to_numpy(float)
    if np.isnan(variances).any():
        raise Unsupported("an arm has only one person in each set")
    if variances.min() < _NO_VARIANCE:
        raise Unsupported(_NO_SPREAD)
    return means, variances


def _people(sessions: pd.DataFrame, measure: str) -> pd.Series:
    """A person counts once in a set, with the mean of their sessions there."""
    means = sessions.groupby(["arm", "set", "person"], sort=False)[measure].mean()
    return means.dropna().astype(float)


def _described(arm: str, name: str, values: Floats) -> dict[str, Any]:
    n = len(values)
    return {
        "arm": arm,
        "set": name,
        "n": n,
        "mean": values.mean(),
        "sd": values.std(ddof=1) if n > 1 else np.nan,
        **share_under_70(values),
        "data": None,  # the study's own
    }


def _correlation_within_sets(both: pd.DataFrame) -> float:
    """0 where the people in both arms cannot show it."""
    by_set = both.groupby("set")
    ours, theirs = (both - by_set.transform("mean")).to_numpy().T
    spread = np.sqrt((ours @ ours) * (theirs @ theirs))
    return (
        ours @ theirs / spread if len(both) - by_set.ngroups > 1 and spread > _NO_VARIANCE else 0.0
    )
