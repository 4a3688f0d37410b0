"""Stepwise linear regression, which on class labels is SWLDA.

The fit is updated, never repeated: only the selected rows of the swept cross-product matrix are
kept, so a step costs one pass over the data and gives every candidate's F at once.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from somabci.common.arrays import Floats

# A column with less than this share of its variance left is explained by those in the model.
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Step:
    feature: int
    entered: bool  # or else left
    p: float


@dataclass(frozen=True)
class StepwiseFit:
    weights: Floats  # zero for features outside the model
    bias: float
    selected: tuple[int, ...]  # in order of entry
    steps: tuple[Step, ...]


def fit_stepwise(
    features: Floats, response: Floats, enter: float = 0.10, remove: float = 0.15, most: int = 60
) -> StepwiseFit:
    """Add the best feature with p < `enter`, then drop any with p > `remove`, and repeat.

    Ends when none enters or the model holds `most`. With `enter` ≤ `remove` only rounding, among
    nearly dependent features, can bring a model back; it ends there too.
    """
    if not 0 < enter <= remove <= 1:
        raise ValueError(f"Expected 0 < enter ≤ remove ≤ 1, and found {enter} and {remove}.")
    columns = np.column_stack([features, response]).astype(float, copy=False)
    means, constant = columns.mean(axis=0), np.ptp(columns, axis=0) == 0
    columns -= means
    norms = np.where(constant, np.inf, np.linalg.norm(columns, axis=0))
    columns /= norms
    model, steps, seen = _Sweep(columns), [], {frozenset[int]()}
    while len(model.selected) < most and (step := model.best_candidate()) and step.p < enter:
        steps.append(step)
        model.add(step.feature)
        while (step := model.weakest_member()) and step.p > remove:
            steps.append(step)
            model.drop(step.feature)
        if frozenset(model.selected) in seen:
            break
        seen.add(frozenset(model.selected))
    weights = np.zeros(len(means) - 1)
    weights[model.selected] = model.slopes[:, -1] * norms[-1] / norms[model.selected]
    bias = float(means[-1] - means[:-1] @ weights)
    return StepwiseFit(weights, bias, tuple(model.selected), tuple(steps))


class _Sweep:
    """Every centred column regressed on the selected ones. The last column is the response."""

    def __init__(self, columns: Floats) -> None:
        self.columns = columns
        self.selected: list[int] = []
        self.slopes = np.empty((0, columns.shape[1]))  # selected × columns
        self.inverse = np.empty((0, 0))  # of the selected columns' cross-products
        # Each residual's product with itself, and with the response's.
        self.squares = np.einsum("ij,ij->j", columns, columns)
        self.products = columns[:, -1] @ columns

    @property
    def df(self) -> int:
        return len(self.columns) - len(self.selected) - 1

    def best_candidate(self) -> Step | None:
        free = np.flatnonzero(self.squares[:-1] > _TOLERANCE)
        if not len(free) or self.df < 2 or self.squares[-1] <= _TOLERANCE:
            return None
        gains = self.products[free] ** 2 / self.squares[free]
        best = gains.argmax()
        p = _p_value(gains[best], self.squares[-1] - gains[best], self.df - 1)
        return Step(int(free[best]), True, p)

    def weakest_member(self) -> Step | None:
        if not self.selected:
            return None
        losses = self.slopes[:, -1] ** 2 / np.diag(self.inverse)
        weakest = losses.argmin()
        p = _p_value(losses[weakest], self.squares[-1], self.df)
        return Step(self.selected[weakest], False, p)

    def add(self, feature: int) -> None:
        shared = self.slopes[:, feature]
        residual = self.columns[:, feature] - self.columns[:, self.selected] @ shared
        pivot = residual @ residual
        row = residual @ self.columns / pivot
        direction = np.append(-shared, 1)
        self.inverse = np.pad(self.inverse, (0, 1)) + np.outer(direction, direction) / pivot
        self.slopes = np.vstack([self.slopes - np.outer(shared, row), row])
        self.squares -= pivot * row**2
        self.products -= pivot * row * row[-1]
        self.selected.append(feature)

    def drop(self, feature: int) -> None:
        place = self.selected.index(feature)
        row, link = self.slopes[place], self.inverse[place]
        kept = np.arange(len(link)) != place
        self.squares += row**2 / link[place]
        self.products += row * row[-1] / link[place]
        self.slopes = (self.slopes - np.outer(link, row) / link[place])[kept]
        self.inverse = (self.inverse - np.outer(link, link) / link[place])[kept][:, kept]
        self.selected.remove(feature)


def _p_value(explained: float, unexplained: float, df: int) -> float:
    """Of the partial F test. The floor keeps a perfect fit finite."""
    return float(fdtrc(1, df, explained * df / max(unexplained, _TOLERANCE**1.5)))
