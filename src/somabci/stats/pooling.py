"""Random-effects pooling of estimates, as metafor's `rma(method="PM")` does it.

An interval is the wider of Hartung and Knapp's (`test="knha"`) and the normal one (`test="z"`).
The first alone shrinks towards nothing when a few sets agree by chance.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special
from statsmodels.regression.linear_model import WLS

from somabci.common.arrays import Floats
from somabci.stats.intervals import t_interval

_Z = special.ndtri(0.975)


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
