"""Wilcoxon's and Mann and Whitney's tests, with the Hodges-Lehmann shift and its 95 % interval."""

from collections.abc import Callable
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np
import pandas as pd
from scipy import special, stats

from somabci.common.arrays import Floats
from somabci.stats.inference import FEWEST_PEOPLE, Outcome, Unsupported, require_people

_EXACT_BELOW = 50  # people, as in R's wilcox.test
_EVERY_SIGN = 13  # people
_DECIMALS = 8  # so that values which are equal on paper share a rank
_TAIL = 0.025
_TOO_FEW = "too few people for an interval of 95 %, so the whole range is given"


def rank_test(people: pd.DataFrame) -> tuple[str, Callable[[], Outcome]]:
    """For people × two arms: the test's name, and the test.

    Where too few are in both arms to pair them, those few are left out.
    """
    is_paired = people.notna().all(axis=1)
    if is_paired.sum() >= FEWEST_PEOPLE:
        return "wilcoxon", partial(signed_rank, *people[is_paired].to_numpy().T)
    apart = people[~is_paired]
    return "mann_whitney", partial(mann_whitney, *(apart[arm].dropna().to_numpy() for arm in apart))


def signed_rank(first: Floats, second: Floats) -> Outcome:
    """First less second, for the same people. The shift is the median of the Walsh averages."""
    differences = np.sort(np.round(first - second, _DECIMALS))
    require_people(n := len(differences))
    if not differences.any():
        raise Unsupported("the difference is 0 for everyone")
    (statistic, p), halves = _wilcoxon(differences), differences / 2

    def at_most(value: float) -> int:
        return (_sums_at_most(halves, halves, value) + int((differences <= value).sum())) // 2

    total = n * (n + 1) // 2
    variance = total * (2 * n + 1) / 12
    ways = _coefficients(range(2, 2 * n + 1, 2), n, total) if n < _EXACT_BELOW else None
    shift = _shift(
        at_most, differences[0], differences[-1], total, _critical(ways, total, variance)
    )
    return Outcome(n, statistic, None, None, p, None, **shift)


def _wilcoxon(differences: Floats) -> tuple[float, float]:
    """As SciPy's default. With few people it tries every sign too, but takes seconds over it."""
    if len(differences) > _EVERY_SIGN:
        test = stats.wilcoxon(differences)
        return test.statistic, test.pvalue
    differences = differences[differences != 0]
    ranks = stats.rankdata(np.abs(differences))
    statistic = min(ranks[differences > 0].sum(), ranks[differences < 0].sum())
    sums = np.zeros(1)
    for rank in ranks:
        sums = np.r_[sums, sums + rank]
    return statistic, min(1.0, 2 * (sums <= statistic).mean())


def mann_whitney(first: Floats, second: Floats) -> Outcome:
    """First less second, for different people. The shift is the median of all differences."""
    ours, theirs = np.round(first, _DECIMALS), np.round(second, _DECIMALS)
    m, n = len(ours), len(theirs)
    require_people(min(m, n))
    if (n_values := len(np.unique(np.r_[ours, theirs]))) == 1:
        raise Unsupported("everyone has the same value")
    is_small = max(m, n) < _EXACT_BELOW
    method = "exact" if is_small and n_values == m + n else "asymptotic"
    test, negated = stats.mannwhitneyu(ours, theirs, method=method), np.sort(-theirs)
    ways = _coefficients(range(n + 1, n + m + 1), m, m * n) if is_small else None
    shift = _shift(
        lambda value: _sums_at_most(ours, negated, value),
        ours.min() + negated[0],
        ours.max() + negated[-1],
        m * n,
        _critical(ways, m * n, m * n * (m + n + 1) / 12),
    )
    return Outcome(m + n, test.statistic, None, None, test.pvalue, None, **shift)


def _sums_at_most(values: Floats, ascending: Floats, limit: float) -> int:
    return int(np.searchsorted(ascending, limit - values, "right").sum())


def _coefficients(above: range, n: int, degree: int) -> list[int]:
    """Of Π(1 − xᵃ) ÷ Π(1 − xⁱ), for i from 1 to n: the ways in which a rank sum can arise."""
    ways = np.array([1] + [0] * degree, object)
    for i, a in zip(range(1, n + 1), above, strict=True):
        ways[a:] = ways[a:] - ways[:-a]
        for start in range(i):
            ways[start::i] = np.cumsum(ways[start::i])
    return list(ways)


def _critical(ways: list[int] | None, total: int, variance: float) -> int:
    """The rank of the interval's end. It is 0 where so few people give no interval."""
    if ways is None:
        return int(total / 2 + special.ndtri(_TAIL) * variance**0.5 + 0.5)
    tail = _TAIL * sum(ways)
    return sum(count < tail for count in accumulate(ways))


def _shift(
    at_most: Callable[[float], int], lowest: float, highest: float, total: int, critical: int
) -> dict[str, Any]:
    """The median and the interval's ends, by bisection: all pairs would not fit in memory."""

    def ranked(rank: int) -> float:
        low, high = lowest - 1, highest + 1
        for _ in range(45):
            middle = (low + high) / 2
            low, high = (low, middle) if at_most(middle) >= rank else (middle, high)
        return round(high, _DECIMALS - 1) + 0.0

    end = max(critical, 1)
    return {
        "effect": (ranked((total + 1) // 2) + ranked(total // 2 + 1)) / 2,
        "ci_low": ranked(end),
        "ci_high": ranked(total + 1 - end),
        "effect_name": "hodges_lehmann",
        "note": None if critical else _TOO_FEW,
    }
