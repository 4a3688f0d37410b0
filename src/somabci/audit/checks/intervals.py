"""A confidence interval against its estimate and its p."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from scipy import special

from somabci.audit.checks.arguments import IntervalP
from somabci.audit.checks.calculation import Check, Scope, Variant, Working, propagate
from somabci.audit.checks.p_values import as_declared, tail
from somabci.audit.printed import Quantity

_FEWEST_DF, _NORMAL_DF = 2, 1e9
_METHODS_DIFFER = 4  # near the level, two methods' p-values stay within this factor of each other


def _limits(scope: Scope, pair: Sequence[str]) -> list[Quantity]:
    return sorted((scope.number(end, rounded=True) for end in pair), key=lambda end: end.value)


def interval(scope: Scope, pair: Sequence[str]) -> Working:
    """The claim is the estimate."""
    low, high = _limits(scope, pair)

    def variants() -> Iterator[Variant]:
        if low.low >= 0:
            yield Variant("as the middle on a log scale, as for a ratio", _middle(low, high, True))
        if low.low > -1 and high.high < 1:
            centre = propagate(
                lambda a, b: math.tanh((math.atanh(a) + math.atanh(b)) / 2), low, high
            )
            yield Variant("as the middle on Fisher's z scale, as for r", centre)
        inside = Quantity(low.value, low.low, high.high)
        yield Variant("inside an interval that is not symmetric", inside, "needs-data", True)

    return Working(
        _middle(low, high),
        f"the middle of the interval {low} to {high}",
        variants=variants,
        otherwise=("inconsistent", "the estimate lies outside its interval"),
    )


def interval_p(scope: Scope, given: IntervalP) -> Working:
    """The claim is the p of the estimate."""
    estimate, (low, high) = scope.number(given.estimate, rounded=True), _limits(scope, given.limits)
    level = 1 - given.level / 100
    symmetric, on_logs = (_is_middle(estimate, low, high, logs) for logs in (False, True))
    skewed = on_logs and not symmetric
    is_ratio = skewed if given.no_effect is None else given.no_effect == 1 and low.value > 0
    null = float(is_ratio) if given.no_effect is None else given.no_effect
    df = scope.number(given.df).value if given.df else _NORMAL_DF

    def p(degrees: float, logs: bool) -> Quantity:
        critical = float(special.stdtrit(degrees, 1 - level / 2))
        scale = (lambda value: math.log(max(value, 1e-12))) if logs else float
        zero = 0 if logs else null
        distance = abs(propagate(lambda value: scale(value) - zero, estimate))
        width = propagate(lambda a, b: max(scale(b) - scale(a), 1e-12), low, high)
        return propagate(lambda d, w: tail("t", 2 * critical * d / w, degrees), distance, width)

    def variants() -> Iterator[Variant]:
        may_be_ratio = low.value > 0 and given.no_effect in (None, 1)
        for logs in [is_ratio, not is_ratio][: 1 + may_be_ratio]:
            found = p(df, logs)
            if not given.df:
                fewest = p(_FEWEST_DF, logs)
                found = Quantity.spanning(
                    found.value, found.low, found.high, fewest.low, fewest.high
                )
            name = "by a t distribution" + " on a log scale, as for a ratio" * logs
            yield Variant(name, found, is_range=not given.df)
            yield from as_declared(scope, found, given)
        # An interval that is not symmetric comes from no formula that could give its p.
        verdict = "ambiguous" if symmetric or on_logs else "needs-data"
        for value in {null, 1} if may_be_ratio else {null}:
            for reach in _other_methods(value, low, high, result, level):
                yield Variant(
                    "if the interval and p come from different methods", reach, verdict, True
                )

    result = p(df, is_ratio)
    method = f"t({df:g})" if given.df else "the normal approximation"
    text = f"{estimate} with the {given.level:g} % interval {low} to {high} gives, by {method}, p"
    side = "includes" if low.value <= null <= high.value else "excludes"
    why = f"the interval {side} {null:g}"
    return Working(result, text, is_p=True, variants=variants, otherwise=("inconsistent", why))


def _middle(low: Quantity, high: Quantity, logs: bool = False) -> Quantity:
    return propagate(lambda a, b: math.sqrt(a * b) if logs else (a + b) / 2, low, high)


def _is_middle(estimate: Quantity, low: Quantity, high: Quantity, logs: bool = False) -> bool:
    if logs and low.low < 0:
        return False
    middle = _middle(low, high, logs)
    return estimate.high >= middle.low and estimate.low <= middle.high


def _other_methods(
    null: float, low: Quantity, high: Quantity, p: Quantity, level: float
) -> Iterator[Quantity]:
    """An interval and a p may come from two methods, such as a bootstrap and a rank test."""
    if low.low <= null <= high.high:
        yield replace(p, low=level, high=1)
    if not low.high < null < high.low:
        yield replace(p, low=0, high=level)
    yield Quantity(p.value, p.low / _METHODS_DIFFER, min(p.high * _METHODS_DIFFER, 1))


CHECKS: dict[str, Check] = {"interval": interval, "interval_p": interval_p}
