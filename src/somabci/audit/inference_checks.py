"""Checks on chance levels, bit rates, p-values and effect sizes."""

import math
import statistics
from collections.abc import Sequence

import numpy as np
from scipy import stats

from somabci.audit.claims import Chance, Fisher, Itr, PValue, Welch
from somabci.audit.printed import Quantity
from somabci.audit.working import Scope, Working, joined, propagate, whole
from somabci.stats.groups import chance_level
from somabci.stats.itr import bits_per_minute

_DEGREES = {"z": 0, "t": 1, "r": 1, "chi2": 1, "F": 2}
_SIDES = {1: "one-sided", 2: "two-sided"}


def chance(scope: Scope, given: Chance) -> Working:
    n, classes = whole(scope, *given.trials), whole(scope, given.classes, least=2)
    level = chance_level(n, 1 / classes, 1 - given.p / given.sides)
    return Working(
        Quantity.exact(level),
        f"guessing among {classes} classes, at p = {given.p:g} {_SIDES[given.sides]}, "
        f"reaches 100 × {level * n / 100:.0f} ÷ {n}",
    )


def itr(scope: Scope, given: Itr) -> Working:
    """Bits a minute; given a table's columns, the mean over its rows."""
    choices = whole(scope, given.choices, least=2)
    operands = (given.accuracy, *given.seconds)

    def rate(accuracy: float, *seconds: float) -> float:
        return bits_per_minute(min(max(accuracy / 100, 0), 1), choices, math.prod(seconds))

    if not any(map(scope.is_column, operands)):
        accuracy, *seconds = map(scope.number, operands)
        _check_rate(accuracy.value, *(factor.value for factor in seconds))
        time = joined(scope, given.seconds, "×")
        text = f"the bit rate of {accuracy} % among {choices} choices in {time} s"
        return Working(propagate(rate, accuracy, *seconds), text)
    columns = [scope.column(o) if scope.is_column(o) else scope.number(o).value for o in operands]
    rows = np.column_stack(np.broadcast_arrays(*columns))
    for row in rows:
        _check_rate(*row)
    text = f"the mean bit rate of {len(rows)} rows among {choices} choices"
    return Working(Quantity.exact(statistics.fmean(rate(*row) for row in rows)), text)


def _check_rate(accuracy: float, *seconds: float) -> None:
    if not 0 <= accuracy <= 100 or min(seconds) <= 0:
        raise ValueError("give an accuracy from 0 to 100 % and a time above 0 s")


def p_value(scope: Scope, given: PValue) -> Working:
    if len(given.df) != _DEGREES[given.test]:
        raise ValueError(f"{given.test} takes {_DEGREES[given.test]} 'df'; correct the list")
    df = [scope.number(operand).value for operand in given.df]
    statistic = scope.number(given.statistic, rounded=True)
    if given.test == "r" and abs(statistic.value) > 1:
        raise ValueError(f"r is {statistic}; give a value from −1 to 1")

    def p(value: float) -> float:
        if given.test in ("F", "chi2"):
            return float(getattr(stats, given.test.lower()).sf(value, *df))
        if given.test == "r":
            return given.sides * float(stats.beta.sf(value**2, 0.5, df[0] / 2)) / 2
        return given.sides * float((stats.t if df else stats.norm).sf(abs(value), *df))

    degrees = f"({', '.join(f'{value:g}' for value in df)})" if df else ""
    sides = "" if given.test in ("F", "chi2") else f"{_SIDES[given.sides]} "
    text = f"{given.test}{degrees} = {statistic} gives {sides}p"
    return Working(propagate(p, statistic), text, is_p=True)


def fisher(scope: Scope, given: Fisher) -> Working:
    sizes = [whole(scope, operand) for operand in given.n]
    counts = [whole(scope, operand, least=0) for operand in given.counts]
    cells = [[count, n - count] for count, n in zip(counts, sizes, strict=True)]
    if min(rest for _, rest in cells) < 0:
        raise ValueError("a count is above its n; correct 'counts' or 'n'")
    text = f"{counts[0]}/{sizes[0]} against {counts[1]}/{sizes[1]} gives Fisher's exact p"
    return Working(Quantity.exact(float(stats.fisher_exact(cells).pvalue)), text, is_p=True)


def welch(scope: Scope, given: Welch) -> Working:
    groups = [
        (scope.number(mean), scope.number(f"{mean}.sd"), Quantity.exact(whole(scope, n, least=2)))
        for mean, n in zip(given.means, given.n, strict=True)
    ]

    def p(*summaries: float) -> float:
        return float(stats.ttest_ind_from_stats(*summaries, equal_var=False).pvalue)

    text = " against ".join(f"{mean} ± {sd} (n = {n})" for mean, sd, n in groups)
    return Working(propagate(p, *groups[0], *groups[1]), f"{text} gives Welch's p", is_p=True)


def wilcoxon(scope: Scope, columns: Sequence[str]) -> Working:
    raw = _differences(scope, columns)
    # In binary, 3.55 − 3.60 and 3.25 − 3.20 differ in size, and would not share a rank.
    tied, untied = (
        stats.wilcoxon(values, method="approx", correction=False) for values in (raw.round(9), raw)
    )
    remark = f"ranking the differences unrounded, as binary floats, gives {untied.pvalue:.3f}"
    return Working(
        Quantity.exact(float(tied.pvalue)),
        f"Wilcoxon's W = {tied.statistic:g} over {len(raw)} pairs, by the normal approximation "
        "without continuity correction, gives p",
        remark if abs(tied.pvalue - untied.pvalue) > 0.001 else "",
        is_p=True,
    )


def cohen_d(scope: Scope, columns: Sequence[str]) -> Working:
    differences = _differences(scope, columns)
    mean, sd = differences.mean(), differences.std(ddof=1)
    text = f"the rows' mean difference over its SD is {mean:.5g} ÷ {sd:.5g}"
    return Working(Quantity.exact(float(mean / sd)), text)


def _differences(scope: Scope, columns: Sequence[str]) -> np.ndarray:
    first, second = map(scope.column, columns)
    if len(first) != len(second):
        raise ValueError("the columns differ in length; name two of one table")
    differences = np.subtract(second, first)
    if np.ptp(differences.round(9)) == 0:
        raise ValueError("the columns' differences do not vary; name two that differ")
    return differences


def power(scope: Scope, pair: Sequence[str]) -> Working:
    effect, n = scope.number(pair[0]), whole(scope, pair[1], least=2)
    critical = stats.t.isf(scope.alpha / 2, n - 1)

    def rejected(d: float) -> float:
        return float(sum(stats.nct.sf(critical, n - 1, sign * d * n**0.5) for sign in (1, -1)))

    text = f"a two-sided paired t test at {scope.alpha:g} with d = {effect} and n = {n} has power"
    return Working(propagate(rejected, effect), text)
