"""Checks that need only arithmetic."""

import math
import operator
import statistics
from collections.abc import Sequence

from somabci.audit.printed import Quantity
from somabci.audit.working import Check, Scope, Working, multiplied, propagate, whole


def same(scope: Scope, other: str) -> Working:
    text = f"the same quantity in {scope.place(other)}"
    return Working(scope.number(other, rounded=True), text, is_copy=True)


def total(scope: Scope, operands: Sequence[str]) -> Working:
    terms: list[Quantity] = []
    for operand in operands:
        is_column = scope.is_column(operand)
        terms += scope.column(operand, rounded=False) if is_column else [scope.number(operand)]
    ends = zip(*((term.value, term.low, term.high) for term in terms), strict=True)
    return Working(Quantity(*map(math.fsum, ends)), " + ".join(map(str, terms)))


def difference(scope: Scope, pair: Sequence[str]) -> Working:
    first, second = map(scope.number, pair)
    return Working(propagate(operator.sub, first, second), f"{first} − {second}")


def product(scope: Scope, operands: Sequence[str]) -> Working:
    factors = [scope.number(operand) for operand in operands]
    return Working(multiplied(factors), " × ".join(map(str, factors)))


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
    return Working(propagate(lambda x: x * x, abs(root)), f"{root}²")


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


CHECKS: dict[str, Check] = {
    "same": same,
    "sum": total,
    "difference": difference,
    "product": product,
    "ratio": ratio,
    "round_up": round_up,
    "square": square,
    "between": between,
    "within_groups": within_groups,
}
