"""Checks that need only arithmetic."""

import math
import operator
import statistics
from collections.abc import Callable, Iterator, Sequence

from somabci.audit.printed import Quantity
from somabci.audit.working import Check, Scope, Variant, Working, multiplied, propagate, whole


def same(scope: Scope, other: str) -> Working:
    text = f"the same quantity in {scope.place(other)}"
    return Working(scope.number(other, rounded=True), text, is_copy=True)


def total(scope: Scope, operands: Sequence[str]) -> Working:
    def terms(rounded: bool) -> Iterator[Quantity]:
        for operand in operands:
            is_column = scope.is_column(operand)
            yield from (
                scope.column(operand, rounded) if is_column else [scope.number(operand, rounded)]
            )

    def added(rounded: bool) -> Quantity:
        ends = zip(*((term.value, term.low, term.high) for term in terms(rounded)), strict=True)
        return Quantity(*map(math.fsum, ends))

    return _of_whole_numbers(scope, added, " + ".join(map(str, terms(False))))


def difference(scope: Scope, pair: Sequence[str]) -> Working:
    def subtracted(rounded: bool) -> Quantity:
        return propagate(operator.sub, *(scope.number(operand, rounded) for operand in pair))

    return _of_whole_numbers(scope, subtracted, "{} − {}".format(*map(scope.number, pair)))


def _of_whole_numbers(scope: Scope, result: Callable[[bool], Quantity], text: str) -> Working:
    """Counts cannot give a fraction, so a printed fraction shows that the inputs are rounded."""

    def variants() -> Iterator[Variant]:
        if scope.printed.value % 1:
            yield Variant("with the whole numbers taken as rounded", result(True), is_range=True)

    return Working(result(False), text, variants=variants)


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
