"""REML for a mean per arm, with random effects of person, person × arm, set and set × arm.

statsmodels' MixedLM has no degrees of freedom for small samples, and takes crossed effects only as
one dense group. Here each person's sessions are reduced to a few sums, so that the likelihood
takes time in proportion to the people. Further fixed effects, and people's slopes, can be added.
"""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize

from somabci.common.arrays import Floats

TERMS = ("person", "person_arm", "set", "set_arm")  # with the residual last: five variances
Codes = dict[str, np.ndarray]
_STEP = 1e-3  # for derivatives, as a share of a variance
_LARGEST_RATIO = 1e7  # of a variance to the residual's
_NO_MISFIT = 1e-8  # points²
_IS_FACTOR = np.array([1, 1, 0, 0, 0, 1, 1, 1, 1], bool)  # of SlopeLikelihood's parameters


@dataclass(frozen=True)
class Solution:
    means: Floats  # of the arms; then the effects of the further columns
    covariance: Floats  # of the means
    log_determinant: float  # the part of the deviance that does not depend on the values
    misfit: float  # the other part


class Likelihood:
    """Of `values`. `codes` numbers each session's arm, and its level of each of TERMS, from 0.

    `further` holds centred columns of fixed effects. The parameters are the five variances.
    """

    def __init__(self, codes: Codes, values: Floats, further: Floats) -> None:
        self.n = len(values)
        # Sessions per level of each term.
        self.sizes = self.n / np.array([codes[term].max() + 1 for term in TERMS])
        arm, person, set_, set_arm = (codes[name] for name in ("arm", "person", "set", "set_arm"))
        firsts = np.unique(set_arm, return_index=True)[1]
        # The further columns follow those of set × arm, and have no random part.
        none = np.zeros((further.shape[1],) * 2)
        self._fixed = linalg.block_diag(np.eye(arm.max() + 1)[arm[firsts]], np.eye(len(none)))
        self._same_set = linalg.block_diag(set_[firsts, np.newaxis] == set_[firsts], none)
        self._same_set_arm = linalg.block_diag(np.eye(len(firsts)), none)
        self._identity = np.eye(len(self._fixed))
        self._centre = np.r_[[values.mean()] * (arm.max() + 1), none.diagonal()]

        # A cell is a person's sessions in one arm. Sorted, each person's cells are neighbours.
        rows = np.c_[np.eye(len(firsts))[set_arm], further, values - values.mean()]
        keys = person * (arm.max() + 1) + arm
        _, firsts, cell = np.unique(keys, return_index=True, return_inverse=True)
        self._first_cells = np.unique(person[firsts], return_index=True)[1]
        self._sum_cells(rows, cell)

    def _sum_cells(self, rows: Floats, cell: np.ndarray) -> None:
        self._counts = np.bincount(cell)
        self._cell_means = np.zeros((len(self._counts), rows.shape[1]))
        np.add.at(self._cell_means, cell, rows / self._counts[cell, np.newaxis])
        within = rows - self._cell_means[cell]
        self._within = within.T @ within

    def variances(self, parameters: Floats) -> Floats:
        """Of each of TERMS, then of the residual."""
        return parameters

    def _over_people(self, parameters: Floats) -> tuple[Floats, float]:
        """The columns' weighted products and the log determinant, before the sets are added."""
        person, person_arm, _, _, residual = parameters
        cell_variances = person_arm + residual / self._counts
        weighted = self._cell_means / cell_variances[:, np.newaxis]
        totals = np.add.reduceat(weighted, self._first_cells)
        growth = 1 + person * np.add.reduceat(1 / cell_variances, self._first_cells)
        products = self._within / residual + self._cell_means.T @ weighted
        products -= (totals.T * (person / growth)) @ totals
        return products, (
            (self.n - len(self._counts)) * np.log(residual)
            + np.log(cell_variances).sum()
            + np.log(growth).sum()
        )

    def solve(self, parameters: Floats) -> Solution:
        """Generalised least squares. Woodbury's identity adds one term after another."""
        products, of_people = self._over_people(parameters)
        set_, set_arm = parameters[2:4]
        between = set_ * self._same_set + set_arm * self._same_set_arm
        set_growth = self._identity + products[:-1, :-1] @ between
        reduced = np.linalg.solve(set_growth, products[:-1])
        information = self._fixed.T @ reduced[:, :-1] @ self._fixed
        score, covariance = self._fixed.T @ reduced[:, -1], np.linalg.inv(information)
        means = covariance @ score
        misfit = products[-1, -1] - products[-1, :-1] @ between @ reduced[:, -1] - means @ score
        log_determinant = (
            of_people + np.linalg.slogdet(set_growth)[1] + np.linalg.slogdet(information)[1]
        )
        return Solution(means + self._centre, covariance, log_determinant, misfit)

    def likeliest(self, terms: Sequence[str]) -> Floats | None:
        """The parameters, with 0 for the other terms. None if no residual is left."""
        free = [TERMS.index(term) for term in terms]

        def ratios(point: Floats) -> Floats:
            # On this scale the deviance is nearly a parabola, and 0 is still a variance of 0.
            variances = np.array([0.0] * len(TERMS) + [1])
            variances[free] = np.expm1(point) / self.sizes[free]
            return variances

        # A small study's likelihood can have two peaks, so a coarse search comes first.
        starts = list(map(np.array, itertools.product((0.3, 3.0), repeat=len(free))))
        best = self._search(ratios, starts, [(0, np.log(_LARGEST_RATIO))] * len(free))
        return None if best is None else best * self.solve(best).misfit / self._df

    @property
    def _df(self) -> int:
        return self.n - self._fixed.shape[1]

    def _search(
        self,
        ratios: Callable[[Floats], Floats],
        starts: list[Floats],
        bounds: list[tuple[float, float]],
    ) -> Floats | None:
        """The likeliest parameters for a residual variance of 1."""

        def deviance(point: Floats) -> float:
            solution = self.solve(ratios(point))
            return solution.log_determinant + self._df * np.log(max(solution.misfit, 1e-300))

        point = min(starts, key=deviance)
        if bounds:
            options = {"eps": 1e-6, "ftol": 1e-12, "gtol": 1e-5}
            point = optimize.minimize(deviance, point, bounds=bounds, options=options).x
            if (np.abs(point) > np.array(bounds)[:, 1] - 1).any():
                return None
        return ratios(point) if self.solve(ratios(point)).misfit > _NO_MISFIT else None

    def _moves(self, parameters: Floats) -> Floats:
        """A small step in each parameter. A variance of 0 counts as known."""
        steps = _STEP * (parameters + parameters[-1] / np.r_[self.sizes, 1])
        return np.diag(steps)[parameters > 0]

    def satterthwaite(self, parameters: Floats) -> Callable[[Floats], float]:
        """A function that gives the degrees of freedom of a contrast of the means."""

        def deviance(at: Floats) -> float:
            solution = self.solve(at)
            return solution.log_determinant + solution.misfit

        # Both derivatives are per step; the steps' sizes cancel in the result.
        moves, covariance = self._moves(parameters), self.solve(parameters).covariance
        nearby = [[self.solve(parameters + way).covariance for way in (m, -m)] for m in moves]
        curvature = np.zeros((len(moves), len(moves)))
        for i, j in itertools.combinations_with_replacement(range(len(moves)), 2):
            curvature[i, j] = curvature[j, i] = sum(
                a * b * deviance(parameters + a * moves[i] + b * moves[j]) / 4
                for a, b in itertools.product((1, -1), repeat=2)
            )
        # The data say nothing along a flat direction, and the contrast does not depend on it.
        bends, directions = np.linalg.eigh(curvature)
        curved = bends > 1e-6 * bends.max()

        def df(contrast: Floats) -> float:
            def variance(of_means: Floats) -> float:
                return float(contrast @ of_means @ contrast)

            slope = np.array([variance(up) - variance(down) for up, down in nearby]) / 2
            spread = (slope @ directions[:, curved]) ** 2 @ bends[curved] ** -1
            return variance(covariance) ** 2 / spread

        return df


class SlopeLikelihood(Likelihood):
    """With a slope over `time` for the `sloped` terms, which may correlate with their level.

    As in lme4, person and person × arm each have a Cholesky factor [[a, 0], [b, c]]. The
    parameters are the two a, the variances of set, set × arm and residual, the two b, the two c.
    """

    def __init__(
        self, codes: Codes, values: Floats, further: Floats, time: Floats, sloped: Sequence[str]
    ) -> None:
        self._line = np.c_[np.ones(len(time)), (time - time.mean()) / time.std()]
        self._sloped = [TERMS.index(term) for term in sloped]
        super().__init__(codes, values, further)

    def _sum_cells(self, rows: Floats, cell: np.ndarray) -> None:
        columns = np.c_[self._line, rows]
        self._cell_sums = np.zeros((cell.max() + 1, 2, columns.shape[1]))
        np.add.at(self._cell_sums, cell, self._line[:, :, np.newaxis] * columns[:, np.newaxis])
        self._products = rows.T @ rows

    def variances(self, parameters: Floats) -> Floats:
        return np.r_[parameters[:2] ** 2, parameters[2:5]]

    def _over_people(self, parameters: Floats) -> tuple[Floats, float]:
        residual = parameters[4]
        sums, products = self._cell_sums / residual, self._products / residual
        log_determinant = self.n * np.log(residual)
        for term in (1, 0):  # person × arm, then person
            sums = sums if term else np.add.reduceat(sums, self._first_cells)
            a, b, c = parameters[[term, 5 + term, 7 + term]]
            if a or b or c:
                factor = np.array([[a, 0], [b, c]])
                turned = factor.T @ sums
                growth = np.eye(2) + turned[:, :, :2] @ factor
                shrunk = np.linalg.solve(growth, turned)
                lost = np.tensordot(turned, shrunk, ((0, 1), (0, 1)))
                products = products - lost[2:, 2:]
                sums = sums - turned[:, :, :2].swapaxes(1, 2) @ shrunk
                log_determinant += np.log(np.linalg.det(growth)).sum()
        return products, log_determinant

    def likeliest(self, terms: Sequence[str]) -> Floats | None:
        people, sets = ([i for i in own if TERMS[i] in terms] for own in ((0, 1), (2, 3)))
        factors = [*people, *(5 + i for i in self._sloped), *(7 + i for i in self._sloped)]

        def ratios(point: Floats) -> Floats:
            parameters = np.eye(9)[4]
            parameters[sets] = np.expm1(point[: len(sets)]) / self.sizes[sets]
            parameters[factors] = np.sinh(point[len(sets) :])
            return parameters

        slopes = [0.0] * len(self._sloped) + [0.4] * len(self._sloped)
        coarse = itertools.product(*[(0.3, 3.0)] * len(sets), *[(0.4, 1.5)] * len(people))
        limit = np.log(_LARGEST_RATIO)
        bounds = [(0, limit)] * len(sets) + [(-limit / 2, limit / 2)] * len(factors)
        if (best := self._search(ratios, [np.r_[own, slopes] for own in coarse], bounds)) is None:
            return None
        residual = self.solve(best).misfit / self._df
        return best * np.where(_IS_FACTOR, residual**0.5, residual)

    def _moves(self, parameters: Floats) -> Floats:
        residual = parameters[4]
        floors = np.where(_IS_FACTOR, residual**0.5, residual / np.r_[self.sizes, [1] * 5])
        return np.diag(_STEP * (np.abs(parameters) + floors))[parameters != 0]
