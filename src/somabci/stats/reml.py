"""REML for a mean per arm, with random effects of person, person × arm, set and set × arm.

statsmodels' MixedLM has no degrees of freedom for small samples, and takes crossed effects only as
one dense group. Here each person's sessions are reduced to a few sums, so that the likelihood
takes time in proportion to the people.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from somabci.common.arrays import Floats

TERMS = ("person", "person_arm", "set", "set_arm")  # with the residual last: five variances
Codes = dict[str, np.ndarray]
_STEP = 1e-3  # for derivatives, as a share of a variance
_LARGEST_RATIO = 1e7  # of a variance to the residual's


@dataclass(frozen=True)
class Solution:
    means: Floats
    covariance: Floats  # of the means
    log_determinant: float  # the part of the deviance that does not depend on the values
    misfit: float  # the other part


class Likelihood:
    """Of `values`. `codes` numbers each session's arm, and its level of each of TERMS, from 0."""

    def __init__(self, codes: Codes, values: Floats) -> None:
        self.n = len(values)
        # Sessions per level of each term.
        self.sizes = self.n / np.array([codes[term].max() + 1 for term in TERMS])
        arm, person, set_, set_arm = (codes[name] for name in ("arm", "person", "set", "set_arm"))
        firsts = np.unique(set_arm, return_index=True)[1]
        self._arm_of = np.eye(arm.max() + 1)[arm[firsts]]
        self._same_set = set_[firsts, np.newaxis] == set_[firsts]
        self._identity = np.eye(len(firsts))
        self._centre = values.mean()

        # A cell is a person's sessions in one arm. Sorted, each person's cells are neighbours.
        rows = np.c_[self._identity[set_arm], values - self._centre]
        keys = person * (arm.max() + 1) + arm
        _, firsts, cell = np.unique(keys, return_index=True, return_inverse=True)
        self._counts = np.bincount(cell)
        self._cell_means = np.zeros((len(firsts), rows.shape[1]))
        np.add.at(self._cell_means, cell, rows / self._counts[cell, np.newaxis])
        self._first_cells = np.unique(person[firsts], return_index=True)[1]
        within = rows - self._cell_means[cell]
        self._within = within.T @ within

    def solve(self, variances: Floats) -> Solution:
        """Generalised least squares. Woodbury's identity adds one term after another."""
        person, person_arm, set_, set_arm, residual = variances
        cell_variances = person_arm + residual / self._counts
        weighted = self._cell_means / cell_variances[:, np.newaxis]
        totals = np.add.reduceat(weighted, self._first_cells)
        growth = 1 + person * np.add.reduceat(1 / cell_variances, self._first_cells)
        products = self._within / residual + self._cell_means.T @ weighted
        products -= (totals.T * (person / growth)) @ totals

        between = set_ * self._same_set + set_arm * self._identity
        set_growth = self._identity + products[:-1, :-1] @ between
        reduced = np.linalg.solve(set_growth, products[:-1])
        information = self._arm_of.T @ reduced[:, :-1] @ self._arm_of
        score, covariance = self._arm_of.T @ reduced[:, -1], np.linalg.inv(information)
        means = covariance @ score
        misfit = products[-1, -1] - products[-1, :-1] @ between @ reduced[:, -1] - means @ score
        log_determinant = (
            (self.n - len(self._counts)) * np.log(residual)
            + np.log(cell_variances).sum()
            + np.log(growth).sum()
            + np.linalg.slogdet(set_growth)[1]
            + np.linalg.slogdet(information)[1]
        )
        return Solution(means + self._centre, covariance, log_determinant, misfit)

    def likeliest(self, terms: Sequence[str]) -> Floats | None:
        """The five variances, with 0 for the other terms. None if no residual is left."""
        free, df = [TERMS.index(term) for term in terms], self.n - self._arm_of.shape[1]

        def ratios(point: Floats) -> Floats:
            # On this scale the deviance is nearly a parabola, and 0 is still a variance of 0.
            variances = np.array([0.0] * len(TERMS) + [1])
            variances[free] = np.expm1(point) / self.sizes[free]
            return variances

        def deviance(point: Floats) -> float:
            solution = self.solve(ratios(point))
            return solution.log_determinant + df * np.log(max(solution.misfit, 1e-300))

        # A small study's likelihood can have two peaks, so a coarse search comes first.
        point = min(map(np.array, itertools.product((0.3, 3.0), repeat=len(free))), key=deviance)
        if free:
            limit = np.log(_LARGEST_RATIO)
            options = {"eps": 1e-6, "ftol": 1e-12, "gtol": 1e-5}
            bounds = [(0, limit)] * len(free)
            point = optimize.minimize(deviance, point, bounds=bounds, options=options).x
            if point.max() > limit - 1:
                return None
        return ratios(point) * self.solve(ratios(point)).misfit / df

    def satterthwaite(self, variances: Floats, contrast: Floats) -> float:
        """The degrees of freedom of a contrast of the means. A variance of 0 counts as known."""

        def variance(at: Floats) -> float:
            return float(contrast @ self.solve(at).covariance @ contrast)

        def deviance(at: Floats) -> float:
            solution = self.solve(at)
            return solution.log_determinant + solution.misfit

        steps = _STEP * (variances + variances[-1] / np.r_[self.sizes, 1])
        moves = np.diag(steps)[variances > 0]
        # Both derivatives are per step; the steps' sizes cancel in the result.
        slope = np.array([variance(variances + m) - variance(variances - m) for m in moves]) / 2
        curvature = np.zeros((len(moves), len(moves)))
        for i, j in itertools.combinations_with_replacement(range(len(moves)), 2):
            curvature[i, j] = curvature[j, i] = sum(
                a * b * deviance(variances + a * moves[i] + b * moves[j]) / 4
                for a, b in itertools.product((1, -1), repeat=2)
            )
        # The data say nothing along a flat direction, and the contrast does not depend on it.
        bends, directions = np.linalg.eigh(curvature)
        curved = bends > 1e-6 * bends.max()
        return variance(variances) ** 2 / (
            (slope @ directions[:, curved]) ** 2 @ bends[curved] ** -1
        )
