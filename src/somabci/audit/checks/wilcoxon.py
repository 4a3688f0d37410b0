"""The p of two paired columns, by the t test and by each common way of Wilcoxon's test."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from somabci.audit.checks.arguments import PairedP
from somabci.audit.checks.calculation import Check, Scope, Variant, Working, propagate
from somabci.audit.checks.columns import differences, mean_of, paired, paired_t
from somabci.audit.checks.p_values import corrected, other_sides, tail
from somabci.audit.printed import Quantity
from somabci.common.arrays import Floats

_NORMAL = "by the normal approximation without continuity correction"
_CORRECTED = "by the normal approximation with continuity correction"
_EXACT = "by the exact test"
_MOST_EXACT = 60  # pairs; programs approximate beyond 50


def wilcoxon(scope: Scope, columns: Sequence[str]) -> Working:
    changes = differences(*paired(scope, columns))
    raw = np.array([change.value for change in changes])
    margin = np.array([change.high - change.value for change in changes])
    # In binary, 3.55 − 3.60 and 3.25 − 3.20 differ in size, and would not share a rank.
    tied = raw.round(9)
    ranks, gap = _ranked(tied)
    result, untied = (_p(_NORMAL, *_ranked(values)) for values in (tied, raw))

    def variants() -> Iterator[Variant]:
        found = list(_conventions(tied, raw, margin))
        yield from found
        for variant in found:
            yield from other_sides(variant.result)

    remark = f"ranking the differences unrounded, as binary floats, gives {untied.value:.3f}"
    return Working(
        result,
        f"Wilcoxon's W = {ranks.sum() / 2 - gap.value:g} over {len(raw)} pairs, {_NORMAL}, gives p",
        remark if abs(result.value - untied.value) > 0.001 else "",
        is_p=True,
        variants=variants,
    )


def paired_p(scope: Scope, given: PairedP) -> Working:
    changes = differences(*paired(scope, given.columns[::-1]))
    raw, n = np.array([change.value for change in changes]), len(changes)
    t = paired_t(scope, given.columns[::-1]).result
    by_t = propagate(lambda size: tail("t", size, n - 1), abs(t))
    by_ranks = _p(_EXACT if n <= _MOST_EXACT else _NORMAL, *_ranked(raw.round(9)))

    def variants() -> Iterator[Variant]:
        margin = np.array([change.high - change.value for change in changes])
        tests = {
            "t": [Variant("by the paired t test", by_t)],
            "wilcoxon": [*_conventions(raw.round(9), raw, margin)],
        }
        for test, ways in tests.items():
            for way in ways:
                if given.test not in (None, test):
                    yield replace(
                        way, name=f"only {way.name}, not the named test", verdict="ambiguous"
                    )
                    continue
                yield way
                yield from corrected(scope, way.result, given)
                if given.sides == 1:
                    yield replace(way, name=f"one-sided, {way.name}", result=way.result.times(0.5))
                elif given.sides is None:
                    name = f"only one-sided {way.name}, which the paper does not state"
                    yield Variant(name, way.result.times(0.5), "ambiguous", way.is_range)

    gain = mean_of(changes).value
    tests = [
        (f"the paired t({n - 1}) = {t.value:.2f} gives p", by_t),
        ("Wilcoxon's test gives p", by_ranks),
    ]
    (other, p), (own, result) = tests[::-1] if given.test == "t" else tests
    text = (
        f"the first is higher in {int((raw > 1e-9).sum())} of {n} rows, and the mean difference is "
        f"{gain:+.3g}; two-sided, {other} = {p.value:.3g}, and {own}"
    )
    is_reversed = gain < 0 and raw[raw > 0].size < n / 2
    objection = "the table shows the second as the higher" * (given.better and is_reversed)
    return Working(result, text, is_p=True, variants=variants, objection=objection)


def _conventions(tied: Floats, raw: Floats, margin: Floats) -> Iterator[Variant]:
    methods = [_NORMAL, _CORRECTED, _EXACT][: 3 if len(raw) <= _MOST_EXACT else 2]
    ways = {
        "": _ranked(tied),
        ", with the differences ranked as binary floats": _ranked(raw),
        ", with zeros ranked (Pratt)": _ranked(tied, rank_zeros=True),
    }
    for way, ranked in ways.items():
        yield from (Variant(method + way, _p(method, *ranked)) for method in methods)
    # Rounded cells can hide or invent a tie, a zero, or the order of two differences.
    for kept in [tied != 0, np.full(len(tied), True)][: 1 + (tied == 0).any()]:
        values, margins = tied[kept], margin[kept]
        untied = np.arange(1.0, len(values) + 1)
        ends = [_positive_rank_sum(values + sign * margins) - untied.sum() / 2 for sign in (-1, 1)]
        gap = abs(Quantity.spanning(*ends))
        for method in methods:
            found = [_p(method, ranks, gap) for ranks in (untied, _near_ties(values, margins))]
            reach = Quantity.spanning(*(end for one in found for end in (one.low, one.high)))
            yield Variant(f"{method}, as the cells are rounded", reach, is_range=True)


def _midranks(values: Floats) -> Floats:
    _, group, sizes = np.unique(values, return_inverse=True, return_counts=True)
    return (sizes.cumsum() - (sizes - 1) / 2)[group]


def _ranked(values: Floats, rank_zeros: bool = False) -> tuple[Floats, Quantity]:
    """The ranks, and how far the sum of the positive ones lies from half of their total."""
    kept = values[values != 0]
    ranks = _midranks(np.abs(values))[values != 0] if rank_zeros else _midranks(np.abs(kept))
    return ranks, Quantity.exact(abs(float(ranks[kept > 0].sum() - ranks.sum() / 2)))


def _positive_rank_sum(values: Floats) -> float:
    """It never falls when a value rises, so the cells' ends give its ends."""
    values = values.round(9)
    return float((_midranks(np.abs(values)) * (np.sign(values) + 1) / 2).sum())


def _near_ties(values: Floats, margins: Floats) -> Floats:
    """The ranks, if differences that rounding can make equal are tied."""
    steps = np.diff(np.sort(np.abs(values)), prepend=0) > margins.max() * 1.001
    return _midranks(steps.cumsum())


def _p(method: str, ranks: Floats, gap: Quantity) -> Quantity:
    if method != _EXACT:
        deviation, step = math.sqrt((ranks**2).sum() / 2), 0.5 * (method == _CORRECTED)
        return propagate(lambda far: math.erfc(max(far - step, 0) / deviation), gap)
    doubled = (2 * ranks).round().astype(int)
    shares = np.zeros(doubled.sum() + 1)
    shares[0] = 1
    for rank in doubled:
        shares = (shares + np.roll(shares, rank)) / 2
    below = shares.cumsum()
    return propagate(lambda far: min(2 * below[max(round(ranks.sum() - 2 * far), 0)], 1), gap)


CHECKS: dict[str, Check] = {"wilcoxon": wilcoxon, "paired_p": paired_p}
