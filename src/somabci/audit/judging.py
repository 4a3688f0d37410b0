"""One printed number against what one check gives, under each usual convention."""

import re
from collections.abc import Sequence
from dataclasses import replace

from somabci.audit.findings import PROBLEMS, Outcome
from somabci.audit.printed import Printed, Quantity, plain
from somabci.audit.working import Variant, Working

_KINDEST_FIRST = ("consistent", "needs-data", "rounding", "ambiguous", "inconsistent")


def judge(printed: Printed, working: Working, alpha: float = 0.05) -> Outcome:
    result = working.result
    if working.is_range and not working.is_p:
        shown = _span(result)
        if printed.overlaps(result) or printed.admits(result.low) or printed.admits(result.high):
            return Outcome("needs-data", shown, sentence(f"{working.text}; it lies within"))
        return Outcome("inconsistent", shown, sentence(f"{working.text}; it lies outside"))
    shown = _span(result) if working.is_range else printed.show(result.value)
    parts = [working.text if working.is_range else f"{working.text} = {shown}"]
    fit = _best_fit(printed, working)
    verdict = fit.verdict if fit else working.otherwise[0]
    if fit is None:
        parts.append(working.otherwise[1])
    else:
        parts += _explained(printed, fit)
        if fit.name and verdict in ("consistent", "rounding") and not fit.is_range:
            shown = printed.show(fit.result.value)
    if verdict == "consistent" and not working.can_confirm:
        verdict = "needs-data"
        parts.append("with so many counts, any printed value is possible")
    if working.is_p and printed.value == 0 and printed.relation in ("", "<", "<="):
        verdict = "rounding" if verdict == "consistent" else verdict
        parts.append(f"p is never 0, and a very small one is written p < {printed.unit:g}")
    turned = _decision(printed, alpha) == (result.value > alpha)
    if working.is_p and turned and verdict in PROBLEMS:
        parts.append(f"this changes the decision at {alpha:g}")
    return Outcome(verdict, shown, sentence("; ".join(filter(None, [*parts, working.remark]))))


def _best_fit(printed: Printed, working: Working) -> Variant | None:
    """The convention that is kindest to the number; one with no name is the check's own."""
    if working.is_p and printed.value == 0 and printed.relation.startswith("<"):
        printed = replace(printed, relation="")  # "p < .000" is a program's .000
    own = Variant("", working.result, is_range=working.is_range)
    if printed.admits(own.result.value):
        return own
    ways = [own, *(way for way in working.variants() if way.fits_limits or not printed.is_limit)]
    fits = [way for way in ways if printed.overlaps(way.result)]
    if working.allows_near:
        fits += _near(printed, ways, working.is_copy)

    def rank(way: Variant) -> tuple[int, bool, bool]:
        return _KINDEST_FIRST.index(way.verdict), way.is_range, not printed.admits(way.result.value)

    return min(fits, key=rank, default=None)


def _near(printed: Printed, ways: Sequence[Variant], is_copy: bool) -> list[Variant]:
    return [
        replace(way, verdict="rounding")
        for way in ways
        if way.verdict == "consistent"
        and printed.is_near(Quantity.exact(way.result.value) if is_copy else way.result)
    ]


def _explained(printed: Printed, fit: Variant) -> list[str]:
    result, parts = fit.result, []
    if fit.name:
        holds = "it holds" if printed.overlaps(result) else "it nearly holds"
        value = _span(result) if fit.is_range else printed.show(result.value)
        parts.append(f"{holds} {fit.name} ({value})")
    if fit.verdict == "rounding" and not printed.is_limit:
        nearest = min(max(printed.value, result.low), result.high) if fit.is_range else result.value
        parts.append(f"the nearest printable value is {printed.nearest(nearest)}")
    elif printed.overlaps(result) and not (fit.is_range or printed.admits(result.value)):
        parts.append(f"rounded inputs allow {_span(result)}")
    return parts


def _span(quantity: Quantity) -> str:
    return f"{plain(quantity.low)} to {plain(quantity.high)}"


def _decision(printed: Printed, alpha: float) -> bool | None:
    """Whether a printed p is significant; None where a limit leaves that open."""
    if printed.relation.startswith("<"):
        return True if printed.value <= alpha else None
    if printed.relation.startswith(">"):
        return False if printed.value >= alpha else None
    return printed.value <= alpha


def sentence(text: str) -> str:
    """Symbols such as t and r keep their case."""
    opening = text[:1].upper() if re.match(r"a |[a-z]{2,}\b", text) else text[:1]
    return opening + text[1:] + ("" if text.endswith((".", "?", "!")) else ".")
