"""Checks that need only arithmetic, and those on whole counts: shares, GRIM and GRIMMER."""

import math
import operator
import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from somabci.audit.checks.arguments import Share
from somabci.audit.checks.calculation import (
    Check,
    Scope,
    Variant,
    Working,
    joined,
    multiplied,
    origins,
    propagate,
    whole,
)
from somabci.audit.printed import Printed, Quantity

_MOST_TOTALS = 200  # that fit one printed mean; with more, some total fits any SD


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

    working = _of_whole_numbers(scope, subtracted, "{} − {}".format(*map(scope.number, pair)))
    return replace(working, remark=origins(scope, pair))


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
    return Working(
        propagate(operator.truediv, first, second), f"{first} ÷ {second}", origins(scope, pair)
    )


def change(scope: Scope, pair: Sequence[str]) -> Working:
    new, old = (scope.number(operand, rounded=True) for operand in pair)
    if old.low <= 0 <= old.high:
        raise ValueError(f"divides by {pair[1]}, which is zero; swap or correct the pair")
    result = propagate(lambda a, b: 100 * (a - b) / b, new, old)
    return Working(result, f"100 × ({new} − {old}) ÷ {old}", origins(scope, pair))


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


def grimmer(scope: Scope, given: tuple[str, Sequence[str]]) -> Working:
    """Whether an SD can arise, beside its mean, from n whole numbers."""
    mean, sd, size = scope.number(given[0], rounded=True), scope.printed, whole(scope, *given[1])
    totals = range(math.ceil(mean.low * size - 1e-6), math.floor(mean.high * size + 1e-6) + 1)
    if sd.is_limit or size < 2 or not 0 < len(totals) <= _MOST_TOTALS:
        text = "whole numbers set no limit on an SD beside this mean, and allow"
        return Working(Quantity.exact(sd.value), text, can_confirm=False)

    def nearest(n: int, divisor: float) -> Quantity:
        """Each of n values is a mean of size ÷ n whole numbers."""
        scale = divisor * (size / n) ** 2
        reachable = [value for total in totals for value in _sds_beside(sd, total, n, scale)]
        return Quantity.exact(min(reachable, key=lambda value: abs(value - sd.value)))

    def variants() -> Iterator[Variant]:
        factors = {whole(scope, factor) for factor in given[1]} - {1}
        for n in sorted(factors - {size}):
            yield Variant(f"over {n} means of {size // n} whole numbers", nearest(n, n - 1))
        # A wrong SD fits one of these by chance about half of the time, so they confirm nothing.
        for n in sorted(factors | {size}):
            yield Variant("only if the SD is over n, not n − 1", nearest(n, n), "ambiguous")
            if sd.value * sd.unit * n * (n - 1) * (size / n) ** 2 < 1:
                yield Variant("only as a standard error", nearest(n, n * (n - 1)), "ambiguous")

    return Working(
        nearest(size, size - 1),
        f"the nearest SD that {size} whole numbers with this mean can have",
        can_confirm=sd.value * sd.unit * (size - 1) * len(totals) < 1,
        variants=variants,
        allows_near=False,
    )


def _sds_beside(sd: Printed, total: int, n: int, divisor: float) -> list[float]:
    """The reachable SDs on either side. A sum of squares is odd exactly where the sum is."""
    low, higher = divmod(total, n)
    least = higher * (low + 1) ** 2 + (n - higher) * low**2
    wanted = sd.value**2 * divisor + total**2 / n
    steps = max(math.floor((wanted - least) / 2), 0)
    return [math.sqrt(((least + 2 * k) * n - total**2) / n / divisor) for k in (steps, steps + 1)]


CHECKS: dict[str, Check] = {
    "same": same,
    "sum": total,
    "difference": difference,
    "product": product,
    "ratio": ratio,
    "change": change,
    "round_up": round_up,
    "square": square,
    "between": between,
    "within_groups": within_groups,
    "share": share,
    "grim": grim,
    "grimmer": grimmer,
}
