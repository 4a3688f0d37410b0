"""Summaries of a table's columns, with the range that the rounding of their cells allows."""

import itertools
import math
import operator
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import replace

from somabci.audit.checks.calculation import Check, Scope, Variant, Working, propagate
from somabci.audit.printed import Printed, Quantity

Cells = Sequence[Quantity]
_REVERSED = "with the columns in the other order"


def mean_of(cells: Cells) -> Quantity:
    ends = zip(*((cell.value, cell.low, cell.high) for cell in cells), strict=True)
    return Quantity(*map(statistics.fmean, ends))


def sd_of(cells: Cells) -> Quantity:
    """Over n − 1. The ends move each cell away from the mean, or towards it."""
    if len(cells) < 2:
        raise ValueError("an SD needs at least 2 rows; name a longer column")
    centre = mean_of(cells).value
    squares = math.fsum((cell.value - centre) ** 2 for cell in cells)
    most = math.fsum(max(cell.high - centre, centre - cell.low) ** 2 for cell in cells)
    for _ in range(20):  # the centre that is nearest to all the cells' ranges
        nearest = [min(max(centre, cell.low), cell.high) for cell in cells]
        centre = statistics.fmean(nearest)
    least = math.fsum((value - centre) ** 2 for value in nearest)
    return Quantity.spanning(*(math.sqrt(s / (len(cells) - 1)) for s in (squares, least, most)))


def mean(scope: Scope, column: str) -> Working:
    cells = scope.column(column)
    total = math.fsum(cell.value for cell in cells)
    text = f"the mean of {len(cells)} rows is {total:g} ÷ {len(cells)}"
    return Working(mean_of(cells), text, variants=lambda: _padded(scope.printed, cells))


def _padded(printed: Printed, cells: Cells) -> Iterator[Variant]:
    """A row that is quoted from another paper may have zeros added, to look like the others."""

    def ends_in_zero(value: float, unit: float) -> bool:
        return 0 < unit < 0.5 and abs(value / unit / 10 - round(value / unit / 10)) < 1e-6

    name = "with the last zeros taken as padding"
    result, own = mean_of(cells), 5 * printed.unit * ends_in_zero(printed.value, printed.unit)
    if all(ends_in_zero(cell.value, round(cell.high - cell.low, 12)) for cell in cells):
        reach = 10 * (result.high - result.value) + own
        # Whole percentages are common with few trials, and then they are exact.
        verdict = "consistent" if own or reach < 0.1 else "ambiguous"
        yield Variant(
            name,
            Quantity.spanning(result.value, result.value - reach, result.value + reach),
            verdict,
            True,
        )
    elif own and printed.decimals > 1:
        yield Variant(
            name, Quantity(result.value, result.low - own, result.high + own), "rounding", True
        )


def median(scope: Scope, column: str) -> Working:
    cells = scope.column(column)
    ends = zip(*((cell.value, cell.low, cell.high) for cell in cells), strict=True)
    return Working(Quantity(*map(statistics.median, ends)), f"the median of {len(cells)} rows")


def highest(scope: Scope, column: str) -> Working:
    values = [cell.value for cell in scope.column(column)]
    row = scope.row_names(column)[values.index(max(values))]
    text = f"the highest of these {len(values)} values is that of “{row}”"
    return Working(Quantity.exact(max(values)), text, allows_near=False)


def sd(scope: Scope, column: str, as_error: str = "inconsistent") -> Working:
    cells = scope.column(column)
    result, n = sd_of(cells), len(cells)
    over_n = result.times(math.sqrt((n - 1) / n))
    variants = [Variant("as the SD over n", over_n)] + [
        Variant("only as the standard error, not as the SD", one.times(n**-0.5), as_error)
        for one in (result, over_n)
    ]
    text = f"the SD of {n} rows is √({result.value**2 * (n - 1):.5g} ÷ {n - 1})"
    return Working(result, text, variants=lambda: variants)


def spread(scope: Scope, column: str) -> Working:
    """The number after a ±, which a paper may mean as the standard error."""
    return sd(scope, column, as_error="ambiguous")


def sem(scope: Scope, column: str) -> Working:
    cells = scope.column(column)
    deviation, n = sd_of(cells), len(cells)
    variants = [
        Variant("with the SD over n", deviation.times(math.sqrt(n - 1) / n)),
        Variant("only as the SD, not as the standard error", deviation, "inconsistent"),
    ]
    text = f"the standard error of {n} rows is {deviation} ÷ √{n}"
    return Working(deviation.times(n**-0.5), text, variants=lambda: variants)


def paired(scope: Scope, columns: Sequence[str]) -> tuple[Cells, Cells]:
    first, second = map(scope.column, columns)
    if len(first) != len(second):
        raise ValueError("the columns differ in length; name two of one table")
    return first, second


def differences(first: Cells, second: Cells) -> Cells:
    found = [propagate(operator.sub, b, a) for a, b in zip(first, second, strict=True)]
    if len({round(one.value, 9) for one in found}) < 2:
        raise ValueError("the columns' differences do not vary; name two that differ")
    return found


def _over(numerator: Quantity, deviation: Quantity) -> Quantity:
    """Rounded cells may hide that nothing varies, which leaves the ratio with no limit."""
    return propagate(operator.truediv, numerator, replace(deviation, low=max(deviation.low, 1e-9)))


def _either_sign(result: Quantity, variants: Iterator[Variant]) -> Iterator[Variant]:
    yield Variant(_REVERSED, result.times(-1))
    for variant in variants:
        yield variant
        yield replace(variant, result=variant.result.times(-1))


def paired_t(scope: Scope, columns: Sequence[str]) -> Working:
    changes = differences(*paired(scope, columns))
    change, deviation, n = mean_of(changes), sd_of(changes), len(changes)
    result = _over(change, deviation).times(math.sqrt(n))
    text = f"the paired t of {n} rows is {change} ÷ ({deviation} ÷ √{n})"
    return Working(result, text, variants=lambda: [Variant(_REVERSED, result.times(-1))])


def pearson(scope: Scope, columns: Sequence[str]) -> Working:
    first, second = paired(scope, columns)
    return Working(_correlation(first, second), f"the correlation of {len(first)} rows is r")


def _correlation(first: Cells, second: Cells) -> Quantity:
    """r is the cosine of the angle between the centred columns; rounding turns each a little."""
    values = [[cell.value for cell in cells] for cells in (first, second)]
    if any(len(set(column)) < 2 for column in values):
        raise ValueError("a column does not vary; name two that do")
    r, turn = min(max(statistics.correlation(*values), -1), 1), 0.0
    for cells in (first, second):
        shift = math.hypot(*(cell.high - cell.value for cell in cells))
        length = sd_of(cells).value * math.sqrt(len(cells) - 1)
        turn += math.asin(shift / length) if shift < length else math.pi
    angle = math.acos(r)
    return Quantity.spanning(
        r, math.cos(min(angle + turn, math.pi)), math.cos(max(angle - turn, 0))
    )


def cohen_d(scope: Scope, columns: Sequence[str]) -> Working:
    first, second = paired(scope, columns)
    changes = differences(first, second)
    change, deviation, n = mean_of(changes), sd_of(changes), len(changes)
    result = _over(change, deviation)

    def variants() -> Iterator[Variant]:
        yield Variant("with the SD over n", result.times(math.sqrt(n / (n - 1))))
        sds = sd_of(first), sd_of(second)
        if min(one.value for one in sds) > 0:
            yield from _from_summaries(first, second)
        pooled = _over(change, propagate(lambda a, b: math.hypot(a, b) / math.sqrt(2), *sds))
        yield Variant("over the columns' pooled SD", pooled)
        yield Variant("over their pooled SD over n", pooled.times(math.sqrt(n / (n - 1))))
        yield Variant("over the columns' mean SD", _over(change, mean_of(sds)))

    text = f"the rows' mean difference over its SD is {change} ÷ {deviation}"
    return Working(result, text, variants=lambda: _either_sign(result, variants()))


def _from_summaries(first: Cells, second: Cells) -> Iterator[Variant]:
    """As a calculator such as G*Power takes them: two rounded means and SDs, and a rounded r."""

    def d(mean_a: float, mean_b: float, sd_a: float, sd_b: float, r: float) -> float:
        variance = sd_a**2 + sd_b**2 - 2 * min(r, 1) * sd_a * sd_b
        return (mean_b - mean_a) / math.sqrt(max(variance, 1e-18))

    summaries = mean_of(first), mean_of(second), sd_of(first), sd_of(second)
    r = _correlation(first, second)
    shown = round(-math.log10(min(cell.high - cell.low for cell in first) or 1))
    for places, r_places in itertools.product(dict.fromkeys([shown, shown + 1, 2, 1]), (2, 3)):
        means_and_sds = [_rounded(summary, places) for summary in summaries]
        typed_r = _rounded(r, r_places)
        name = f"from the rounded means and SDs with r = {typed_r}"
        yield Variant(name, propagate(d, *means_and_sds, typed_r))
    for places in dict.fromkeys([shown, shown + 1, 2, 1]):
        mean_a, mean_b, *sds = (_rounded(summary, places) for summary in summaries)
        pooled = propagate(lambda a, b, s, t: d(a, b, s, t, 0) * 2**0.5, mean_a, mean_b, *sds)
        yield Variant("from the rounded means and their pooled SD", pooled)


def _rounded(quantity: Quantity, places: int) -> Quantity:
    """Halves go up, as on paper."""
    return propagate(lambda value: round(value + math.copysign(1e-9, value), places), quantity)


CHECKS: dict[str, Check] = {
    "mean": mean,
    "median": median,
    "highest": highest,
    "sd": sd,
    "spread": spread,
    "sem": sem,
    "paired_t": paired_t,
    "pearson": pearson,
    "cohen_d": cohen_d,
}
