"""Checks that need only arithmetic."""

import math
import operator
import statistics
from collections.abc import Sequence

from somabci.audit.claims import Share
from somabci.audit.printed import Quantity
from somabci.audit.working import Scope, Working, joined, propagate, whole


def same(scope: Scope, other: str) -> Working:
    return Working(scope.number(other, rounded=True), f"the same quantity in {scope.place(other)}")


def total(scope: Scope, operands: Sequence[str]) -> Working:
    terms: list[Quantity] = []
    for operand in operands:
        is_column = scope.is_column(operand)
        terms += (
            map(Quantity.exact, scope.column(operand)) if is_column else [scope.number(operand)]
        )
    ends = zip(*((term.value, term.low, term.high) for term in terms), strict=True)
    return Working(Quantity(*map(math.fsum, ends)), " + ".join(map(str, terms)))


def difference(scope: Scope, pair: Sequence[str]) -> Working:
    first, second = map(scope.number, pair)
    return Working(propagate(operator.sub, first, second), f"{first} − {second}")


def product(scope: Scope, operands: Sequence[str]) -> Working:
    factors = [scope.number(operand) for operand in operands]
    result = propagate(lambda *values: math.prod(values), *factors)
    return Working(result, " × ".join(map(str, factors)))


def ratio(scope: Scope, pair: Sequence[str]) -> Working:
    first, second = map(scope.number, pair)
    if second.low <= 0 <= second.high:
        raise ValueError(f"divides by {pair[1]}, which is zero; swap or correct the pair")
    return Working(propagate(operator.truediv, first, second), f"{first} ÷ {second}")


def round_up(scope: Scope, operand: str) -> Working:
    value = scope.number(operand)
    return Working(propagate(lambda x: math.ceil(round(x, 9)), value), f"{value}, rounded up")


def square(scope: Scope, operand: str) -> Working:
    root = scope.number(operand)
    return Working(propagate(lambda x: x * x, root), f"{root}²")


def share(scope: Scope, of: Share) -> Working:
    n, below = whole(scope, *of.of), joined(scope, of.of, "×")
    if of.count:
        count = sum(whole(scope, term, least=0) for term in of.count)
        text = f"100 × {joined(scope, of.count, '+')} ÷ {below}"
        return Working(Quantity.exact(100 * count / n), text, count=count)
    count = min(max(round(scope.printed.value * n / 100), 0), n)
    return _nearest(scope, count, 100 / n, f"100 × {count} ÷ {below}")


def grim(scope: Scope, factors: Sequence[str]) -> Working:
    """Whether a mean can arise from n whole numbers."""
    n = whole(scope, *factors)
    count = round(scope.printed.value * n)
    return _nearest(scope, count, 1 / n, f"{count} ÷ {joined(scope, factors, '×')}")


def _nearest(scope: Scope, count: int, step: float, text: str) -> Working:
    if scope.printed.is_limit:
        raise ValueError("cannot find a count behind a limit; remove the check")
    return Working(
        Quantity.exact(count * step),
        f"the nearest whole count gives {text}",
        can_confirm=step > scope.printed.unit,
        count=count,
    )


def between(scope: Scope, pair: Sequence[str]) -> Working:
    low, high = map(scope.number, pair)
    return _range(low, high, "the other numbers allow")


def within_groups(scope: Scope, name: str) -> Working:
    """The means that the groups' counts allow: everyone at the foot of their group, or the top."""
    groups = scope.distribution(name)
    if not groups.edges:
        raise ValueError(f"needs the groups' limits; add 'edges' to '{name}'")
    edges = [scope.number(edge).value for edge in groups.edges]
    counts = [whole(scope, f"{name}.{group}.count", least=0) for group in groups.shares]
    ends = [
        Quantity.exact(statistics.fmean(list(map(end, edges, edges[1:])), counts))
        for end in (min, max)
    ]
    return _range(ends[0], ends[1], f"group counts of {', '.join(map(str, counts))} allow")


def _range(low: Quantity, high: Quantity, text: str) -> Working:
    limits = Quantity((low.value + high.value) / 2, low.low, high.high)
    return Working(limits, f"{text} {low} to {high}", is_range=True, can_confirm=False)


def mean(scope: Scope, column: str) -> Working:
    values = scope.column(column)
    text = f"the mean of {len(values)} rows is {math.fsum(values):g} ÷ {len(values)}"
    return Working(Quantity.exact(statistics.fmean(values)), text)


def sd(scope: Scope, column: str) -> Working:
    values = scope.column(column)
    spread, df = statistics.stdev(values), len(values) - 1
    text = f"the SD of {len(values)} rows is √({spread**2 * df:.5g} ÷ {df})"
    return Working(Quantity.exact(spread), text)
