"""What sides and corrections make of a two-sided p."""

import math
from collections.abc import Iterator
from dataclasses import replace

from somabci.audit.check_arguments import Declared
from somabci.audit.printed import Quantity
from somabci.audit.working import Scope, Variant, propagate, whole

SPHERICITY = {"greenhouse-geisser", "huynh-feldt"}


def other_sides(two_sided: Quantity, sides: int | None = None) -> Iterator[Variant]:
    half = two_sided.times(0.5)
    if sides == 1:
        yield Variant("one-sided", half)
        # A paper that declares one-sided tests seldom means all of its tests.
        yield Variant("two-sided", two_sided)
        opposite = propagate(lambda p: 1 - p, half)
        yield Variant("one-sided, in the other direction", opposite, fits_limits=False)
        return
    name = "only one-sided, which the paper does not state"
    if sides is None:
        yield Variant(name, half, "ambiguous", fits_limits=False)
    yield Variant(name, half, "inconsistent")


def corrected(scope: Scope, p: Quantity, declared: Declared) -> Iterator[Variant]:
    """For multiple tests: no correction lowers p, and none raises it more than Bonferroni's."""
    methods = [method for method in declared.correction if method not in SPHERICITY]
    if declared.tests is None:
        if methods:
            name = "with the declared correction, for an unknown number of tests"
            yield Variant(name, replace(p, high=1), is_range=True)
        return
    tests = whole(scope, declared.tests)
    most = propagate(lambda value: min(value * tests, 1), p)
    for method in methods or ["multiple"]:
        name = f"with the declared correction for {tests} tests"
        if method == "bonferroni":
            yield Variant(name, most)
        elif method == "sidak":
            yield Variant(name, propagate(lambda value: 1 - math.pow(1 - value, tests), p))
        else:
            yield Variant(name, replace(p, high=most.high), is_range=True)


def as_declared(
    scope: Scope, two_sided: Quantity, declared: Declared, has_sides: bool = True
) -> Iterator[Variant]:
    yield from corrected(scope, two_sided, declared)
    if has_sides:
        yield from other_sides(two_sided, declared.sides)
        if declared.sides == 1:
            yield from corrected(scope, two_sided.times(0.5), declared)
