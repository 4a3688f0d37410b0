"""Checks on chance levels, kappa and bit rates."""

import math
from collections.abc import Iterator
from dataclasses import replace
from statistics import NormalDist

from somabci.audit.checks.arguments import Chance, Itr, Kappa
from somabci.audit.checks.calculation import (
    SIDES,
    Check,
    Scope,
    Variant,
    Working,
    joined,
    multiplied,
    propagate,
    whole,
)
from somabci.audit.checks.columns import mean_of
from somabci.audit.printed import Quantity
from somabci.stats.groups import chance_level
from somabci.stats.itr import bits_per_minute


def chance(scope: Scope, given: Chance) -> Working:
    n, classes = whole(scope, *given.trials), whole(scope, given.classes, least=2)
    stated = given.sides or 2
    level = chance_level(n, 1 / classes, 1 - given.p / stated)
    other = chance_level(n, 1 / classes, 1 - given.p / (3 - stated))

    def variants() -> Iterator[Variant]:
        for sides in (stated, 3 - stated):
            verdict = "consistent" if given.sides in (None, sides) else "inconsistent"
            for name, value in _chance_levels(n, classes, given.p / sides).items():
                yield Variant(f"{SIDES[sides]}, {name}", Quantity.exact(value), verdict)

    return Working(
        Quantity.exact(level),
        f"guessing among {classes} classes, at p = {given.p:g} {SIDES[stated]}, "
        f"reaches 100 × {level * n / 100:.0f} ÷ {n}",
        variants=variants,
        otherwise=("inconsistent", f"{SIDES[3 - stated]}, it reaches {other:.2f}"),
    )


def _chance_levels(n: int, classes: int, tail: float) -> dict[str, float]:
    guess, z = 1 / classes, NormalDist().inv_cdf(1 - tail)
    level, adjusted = chance_level(n, guess, 1 - tail), (n * guess + 2) / (n + 4)

    def normal(share: float, size: int) -> float:
        return 100 * (share + z * math.sqrt(share * (1 - share) / size))

    return {
        "as the binomial quantile": level,
        "as the first significant count": level + 100 / n,
        "by the normal approximation": normal(guess, n),
        "by the adjusted Wald interval": normal(adjusted, n + 4),
        "by the adjusted Wald interval around 1 ÷ classes": normal(guess, n + 4),
    }


def kappa(scope: Scope, given: Kappa) -> Working:
    """Cohen's kappa, where the classes are of one size."""
    classes, accuracy = whole(scope, given.classes, least=2), scope.number(given.accuracy, True)
    result = propagate(lambda percent: (percent / 100 * classes - 1) / (classes - 1), accuracy)
    text = f"with {classes} classes of one size, {accuracy} % gives kappa"
    return Working(result, text)


def itr(scope: Scope, given: Itr) -> Working:
    """Bits a minute; given a table's columns, the mean over its rows."""
    choices = whole(scope, given.choices, least=2)
    rows = _rows(scope, given)
    accuracy, seconds = (mean_of(column) for column in zip(*rows, strict=True))

    def rate(percent: float, time: float) -> float:
        return bits_per_minute(min(max(percent / 100, 0), 1), choices, time)

    def unclipped(percent: float, time: float) -> float:
        hit = min(max(percent / 100, 1e-12), 1 - 1e-12)
        lost = hit * math.log2(hit) + (1 - hit) * math.log2((1 - hit) / (choices - 1))
        return (math.log2(choices) + lost) * 60 / time

    def variants() -> Iterator[Variant]:
        if any(percent.low < 100 / choices for percent, _ in rows):
            result = mean_of([propagate(unclipped, *row) for row in rows])
            yield Variant("with the formula applied below chance too", result)
        of_means = propagate(rate, accuracy, seconds)
        if len(rows) > 1:
            yield Variant("as the bit rate of the mean accuracy and time", of_means)
        elif given.averaged or scope.has_spread() or scope.has_spread(given.accuracy):
            # The formula is convex: the mean rate is highest if everyone has 0 or 100 %.
            most = max(rate(100, seconds.low) * accuracy.high / 100, of_means.high)
            name = "as a mean of people's bit rates, which only their scores can confirm"
            yield Variant(name, replace(of_means, high=most), "needs-data", is_range=True)

    if len(rows) > 1:
        text = f"the mean bit rate of {len(rows)} rows among {choices} choices"
    else:
        is_table = any(map(scope.is_column, given.seconds))
        time = seconds if is_table else joined(scope, given.seconds, "×")
        text = f"the bit rate of {accuracy} % among {choices} choices in {time} s"
    return Working(mean_of([propagate(rate, *row) for row in rows]), text, variants=variants)


def _rows(scope: Scope, given: Itr) -> list[tuple[Quantity, Quantity]]:
    """Each row's accuracy and time; a lone number serves every row."""
    roles = [(given.accuracy, True), *((factor, False) for factor in given.seconds)]
    columns = [
        scope.column(*role) if scope.is_column(role[0]) else [scope.number(*role)] for role in roles
    ]
    n = max(map(len, columns))
    if any(len(column) not in (1, n) for column in columns):
        raise ValueError("the columns differ in length; name columns of one table")
    rows = []
    for index in range(n):
        accuracy, *factors = (column[index % len(column)] for column in columns)
        if not 0 <= accuracy.value <= 100 or min(factor.low for factor in factors) <= 0:
            raise ValueError("give an accuracy from 0 to 100 % and a time above 0 s")
        rows.append((accuracy, multiplied(factors)))
    return rows


CHECKS: dict[str, Check] = {"chance": chance, "itr": itr, "kappa": kappa}
