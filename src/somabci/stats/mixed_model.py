"""A mean for each arm and a random intercept for each person, by REML.

With one grouping the likelihood needs only each person's sums, so a fit takes milliseconds and is
a search over one number.
"""

import itertools
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize, special

from somabci.common.arrays import Floats
from somabci.stats.inference import Outcome, Unsupported, require_people
from somabci.stats.intervals import t_interval

_STEP = 1e-3  # of an SD, for derivatives
_RATIOS = np.r_[0, np.logspace(-2, 4, 37)]  # of the people's SD to the residual's


@dataclass(frozen=True)
class _Sums:
    """Of the rows [arm indicators, value]."""

    counts: Floats  # sessions of each person
    totals: Floats  # people × columns
    within: Floats  # cross-products about each person's mean

    def solve(self, sds: Floats) -> tuple[Floats, Floats, float]:
        """At these SDs of person and residual: the means, their covariance, the residual sum."""
        person, residual = sds**2
        weights = 1 / (self.counts * (residual + self.counts * person))
        products = self.within / residual + (self.totals.T * weights) @ self.totals
        covariance = np.linalg.inv(products[:-1, :-1])
        means = covariance @ products[:-1, -1]
        return means, covariance, products[-1, -1] - means @ products[:-1, -1]

    def deviance(self, sds: Floats) -> float:
        person, residual = sds**2
        _, covariance, misfit = self.solve(sds)
        spread = (self.counts - 1) * np.log(residual) + np.log(residual + self.counts * person)
        return spread.sum() - np.linalg.slogdet(covariance)[1] + misfit

    def likeliest_sds(self) -> Floats:
        def deviance(ratio: float) -> float:
            return self.deviance(self._scaled(ratio))

        # A small study's likelihood can have two peaks, so a coarse look comes first.
        best = int(np.argmin([deviance(ratio) for ratio in _RATIOS]))
        around = _RATIOS[max(best - 1, 0) : best + 2][[0, -1]]
        found = optimize.minimize_scalar(deviance, bounds=around, options={"xatol": 1e-9})
        return self._scaled(0 if deviance(0) <= found.fun + 1e-9 else found.x)

    def _scaled(self, ratio: float) -> Floats:
        """The likeliest SDs of person and residual that stand in this ratio."""
        shape = np.array([ratio, 1.0])
        means, _, misfit = self.solve(shape)
        return shape * np.sqrt(misfit / (self.counts.sum() - len(means)))


@dataclass(frozen=True)
class MixedModel:
    arms: list[str]
    sums: _Sums
    sds: Floats  # of the people's intercepts, and of the residuals

    def estimate(self, arm: str, less: str | None = None) -> tuple[float, float, float]:
        """An arm's mean, or that less another's: its value, standard error and Satterthwaite df."""
        contrast = np.array([(name == arm) - (name == less) for name in self.arms], dtype=float)

        def variance(sds: Floats) -> float:
            return contrast @ self.sums.solve(sds)[1] @ contrast

        steps = _STEP * np.maximum(self.sds, self.sds[1])
        moves = np.diag(steps)
        # Both derivatives are per step; the steps' sizes cancel in the degrees of freedom.
        slope = np.array([variance(self.sds + m) - variance(self.sds - m) for m in moves]) / 2
        curvature = np.zeros((2, 2))
        for i, j, a, b in itertools.product((0, 1), (0, 1), (1, -1), (1, -1)):
            curvature[i, j] += (
                a * b * self.sums.deviance(self.sds + a * moves[i] + b * moves[j]) / 4
            )
        df = variance(self.sds) ** 2 / (slope @ np.linalg.pinv(curvature) @ slope)
        return contrast @ self.sums.solve(self.sds)[0], np.sqrt(variance(self.sds)), df

    def difference(self, first: str, second: str) -> Outcome:
        value, se, df = self.estimate(first, second)
        p = 2 * special.stdtr(df, -abs(value / se))
        low, high = t_interval(value, se, df)
        n = len(self.sums.counts)
        return Outcome(n, value / se, df, None, p, None, value, low, high, "mean_difference")


def fit_mixed_model(sessions: pd.DataFrame, measure: str) -> MixedModel:
    sessions = sessions.dropna(subset=measure)
    arm, arms = pd.factorize(sessions["arm"])
    person, people = pd.factorize(sessions["person"])
    require_people(len(people))
    if len(people) == len(sessions):
        raise Unsupported("nobody has more than one session")
    rows = np.c_[np.eye(len(arms))[arm], sessions[measure]]
    counts = np.bincount(person).astype(float)
    totals = pd.DataFrame(rows).groupby(person).sum().to_numpy()
    centred = rows - (totals / counts[:, np.newaxis])[person]
    explained = centred[:, :-1] @ np.linalg.lstsq(centred[:, :-1], centred[:, -1], rcond=1e-9)[0]
    if np.abs(centred[:, -1] - explained).max() < 1e-2:
        raise Unsupported("nothing varies within people beyond the arms' means")
    if len(people) + np.linalg.matrix_rank(centred[:, :-1], tol=1e-9) <= len(arms):
        raise Unsupported("each arm has a person of its own")
    sums = _Sums(counts, totals, centred.T @ centred)
    return MixedModel(list(arms), sums, sums.likeliest_sds())
