"""One test of the difference between two arms over many analyses, by permuting people's arms."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from somabci.common.arrays import Floats
from somabci.stats.inference import FEWEST_PEOPLE, Unsupported

PERMUTATIONS = 9999
_AT_ONCE = 500  # permutations
_LEAST_VARIANCE = 1e-4  # points²; everyone may have the same score in one analysis
_TIE = 1e-9

_Estimates = tuple[Floats, Floats]  # differences and their variances: permutations × analyses


@dataclass(frozen=True)
class JointTest:
    n: int  # people who count
    n_both: int  # those of them who are in both arms
    statistic: float  # the mean t of the analyses
    p: float


def joint_test(
    first: pd.DataFrame, second: pd.DataFrame, n_permutations: int = PERMUTATIONS
) -> JointTest:
    """Each arm is people × analyses. The p is two-sided, and the same at every call.

    A person in both arms has their two swapped or not. The others are dealt to the arms anew. A
    person's analyses move together, so the test allows for their dependence. Each analysis gives a
    t, which keeps the test fair where the arms differ in size and spread.
    """
    both = first.index.intersection(second.index).sort_values()
    pairs = (first.loc[both] - second.loc[both, first.columns]).to_numpy(float)
    ours, theirs = (own[first.columns].drop(both).sort_index() for own in (first, second))
    has_pairs = len(pairs) >= FEWEST_PEOPLE
    has_others = min(len(ours), len(theirs)) >= FEWEST_PEOPLE
    if not (has_pairs or has_others):
        raise Unsupported(
            f"it needs {FEWEST_PEOPLE} people in both arms, or {FEWEST_PEOPLE} others in each"
        )
    others = np.vstack([ours, theirs]).astype(float)
    in_first = np.arange(len(others)) < len(ours)

    def mean_t(signs: Floats, dealt: Floats) -> Floats:
        parts = [_paired(pairs, signs)] if has_pairs else []
        parts += [_unpaired(others, dealt)] if has_others else []
        differences, variances = np.swapaxes(parts, 0, 1)
        weights = 1 / np.maximum(variances, _LEAST_VARIANCE)
        return ((weights * differences).sum(axis=0) / np.sqrt(weights.sum(axis=0))).mean(axis=1)

    (observed,) = mean_t(np.ones((1, len(pairs))), 1.0 * in_first[np.newaxis])
    rng, as_large = np.random.default_rng(0), 0
    for done in range(0, n_permutations, _AT_ONCE):
        count = min(_AT_ONCE, n_permutations - done)
        signs = rng.choice([-1.0, 1.0], (count, len(pairs)))
        dealt = rng.permuted(np.tile(1.0 * in_first, (count, 1)), axis=1)
        as_large += int((np.abs(mean_t(signs, dealt)) >= abs(observed) - _TIE).sum())
    n_both = has_pairs * len(pairs)
    p = (1 + as_large) / (1 + n_permutations)
    return JointTest(n_both + has_others * len(others), n_both, float(observed), p)


def _paired(differences: Floats, signs: Floats) -> _Estimates:
    n = len(differences)
    means = signs @ differences / n
    return means, ((differences**2).mean(axis=0) - means**2) / (n - 1)


def _unpaired(scores: Floats, in_first: Floats) -> _Estimates:
    """Welch's."""
    centred, means, variance = scores - scores.mean(axis=0), [], np.zeros(1)
    for members in (in_first, 1 - in_first):
        n = members[0].sum()
        means.append(members @ centred / n)
        variance = variance + (members @ centred**2 / n - means[-1] ** 2) / (n - 1)
    return means[0] - means[1], variance
