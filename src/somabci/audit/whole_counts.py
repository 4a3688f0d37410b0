"""Checks that rest on whole counts: a share, a mean (GRIM) and its SD (GRIMMER)."""

import math
from collections.abc import Iterator, Sequence

from somabci.audit.check_arguments import Share
from somabci.audit.printed import Printed, Quantity
from somabci.audit.working import Check, Scope, Variant, Working, joined, whole

_MOST_TOTALS = 200  # that fit one printed mean; with more, some total fits any SD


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


CHECKS: dict[str, Check] = {"share": share, "grim": grim, "grimmer": grimmer}
