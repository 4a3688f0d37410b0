"""The verdict on each claim, from its checks, its other readings and the paper's own data."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from somabci.audit.checks.calculation import Variant, Working
from somabci.audit.claims import Entry, Note, checks_of_spread
from somabci.audit.findings import PROBLEMS, Finding, Outcome, severity
from somabci.audit.paper import Paper
from somabci.audit.printed import Printed, Quantity, plain
from somabci.audit.reproduction import OwnData, compare_results

_UNCHECKED = Outcome("needs-data", "", "No other printed number can check it.")

_DECIMALS_OF_ZERO = 2  # `p = 0` is a small p whose zeros a program dropped, and not one under 0.5
_KINDEST_FIRST = ("consistent", "needs-data", "rounding", "ambiguous", "inconsistent")


def audit(paper: Paper, data: OwnData | None = None) -> list[Finding]:
    """A finding for each claim, the gravest first."""
    for name in paper.claims.derived:
        paper.number(name)  # a fault in one that nothing uses is reported too
    from_data = compare_results(paper, data)
    return by_severity(
        _finding(paper, entry, from_data.get(entry.id))
        for entry in paper.entries.values()
        if not entry.is_input
    )


def by_severity(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=severity)


def _finding(paper: Paper, entry: Entry, from_data: Outcome | None) -> Finding:
    from_paper = _on_every_reading(paper, entry)
    outcome = _together(filter(None, [from_paper, from_data])) or _UNCHECKED
    if entry.doubt and outcome.verdict == "inconsistent":
        reason = f"{outcome.reason} This is not certain: {entry.doubt.rstrip('.')}."
        outcome = replace(outcome, verdict="ambiguous", reason=reason)
    reason = sentence(entry.why_unchecked) if entry.why_unchecked else outcome.reason
    if outcome.verdict == "needs-data":
        reason = f"{reason} {_what_would_test(entry, from_data)}".strip()
    return Finding(
        study=paper.name,
        claim=entry.id,
        location=entry.at,
        printed=entry.printed.text if entry.printed else "",
        recomputed=outcome.recomputed,
        verdict=outcome.verdict,
        reason=reason,
        says=entry.says,
        note=" ".join(_note(paper, entry, note) for note in entry.notes),
        quote=entry.quote,
    )


def _on_every_reading(paper: Paper, entry: Entry) -> Outcome | None:
    first = _checked(paper, entry, entry.checks)
    if first is None or not entry.readings:
        return first
    outcomes, reasons = [first], [first.reason]
    for reading in entry.readings:
        checks = reading.checks()
        if entry.id.endswith(".sd"):
            checks = checks_of_spread(entry.id.removesuffix(".sd"), checks)
        other = _checked(paper, entry, checks) or _UNCHECKED
        outcomes.append(other)
        reasons.append(f"On another reading, {reading.says.rstrip('.')}. {other.reason}")
    verdicts = {outcome.verdict for outcome in outcomes}
    if "inconsistent" in verdicts and len(verdicts) > 1:
        verdict = "ambiguous"
    else:
        verdict = "ambiguous" if "ambiguous" in verdicts else first.verdict
    shown = outcomes if verdict == "ambiguous" else [first]
    recomputed = " or ".join(dict.fromkeys(one.recomputed for one in shown if one.recomputed))
    return Outcome(verdict, recomputed, " ".join(reasons))


def _checked(paper: Paper, entry: Entry, checks: Mapping[str, Any]) -> Outcome | None:
    outcomes = []
    for check, arguments in checks.items():
        working = paper.work(entry, check, arguments)
        assert entry.printed  # the model allows no check without it
        with paper.explaining(f"{entry.id}: {check}"):
            outcomes.append(judge(entry.printed, working, paper.claims.alpha))
    return _together(outcomes)


def _together(outcomes: Iterable[Outcome]) -> Outcome | None:
    """The gravest verdict, with every reason that bears on it."""
    kept = sorted(outcomes, key=severity)
    if not kept:
        return None
    if kept[0].verdict in PROBLEMS:
        kept = [outcome for outcome in kept if outcome.verdict != "needs-data"]
    return Outcome(kept[0].verdict, kept[0].recomputed, " ".join(one.reason for one in kept))


def _what_would_test(entry: Entry, from_data: Outcome | None) -> str:
    if entry.no_table:
        return sentence(f"No table of results can test it: {entry.no_table}")
    if entry.data is None or (from_data and from_data.recomputed):
        return ""
    column = f"column '{entry.data.column}' of " if entry.data.column else ""
    return f"On the paper's own cohorts, {column}{entry.data.table}.tsv would test it."


def _note(paper: Paper, entry: Entry, note: Note) -> str:
    sums = [_worked(paper.work(entry, *check)) for check in note.checks().items()]
    return sentence(f"{note.says.rstrip('.:')}: {'; '.join(sums)}" if sums else note.says)


def _worked(working: Working) -> str:
    value = working.result.value
    if working.is_range:
        return working.text
    if value == round(value):
        return f"{working.text} = {plain(value)}"
    return f"{working.text} = {value:.2f}" if abs(value) >= 1 else f"{working.text} = {value:#.2g}"


def judge(printed: Printed, working: Working, alpha: float = 0.05) -> Outcome:
    result = working.result
    if working.is_range and not working.is_p:
        shown = _span(result)
        if printed.overlaps(result) or printed.admits(result.low) or printed.admits(result.high):
            return Outcome("needs-data", shown, sentence(f"{working.text}; it lies within"))
        return Outcome("inconsistent", shown, sentence(f"{working.text}; it lies outside"))
    shown = _span(result) if working.is_range else printed.show(result.value)
    parts = [working.text if working.is_range else f"{working.text} = {shown}"]
    if working.is_p and not (printed.is_limit or 0 <= printed.value <= 1):
        return Outcome("inconsistent", shown, sentence(f"{parts[0]}; a p lies between 0 and 1"))
    if working.is_p and printed.value == 0 and printed.decimals == 0:
        printed = replace(printed, decimals=_DECIMALS_OF_ZERO)
    fit = _best_fit(printed, working)
    verdict = fit.verdict if fit else working.otherwise[0]
    if fit is None:
        parts.append(working.otherwise[1])
    else:
        parts += _explained(printed, fit)
        if fit.name and verdict in ("consistent", "rounding") and not fit.is_range:
            shown = printed.show(fit.result.value)
    if working.objection and _decision(printed, alpha):
        verdict = "inconsistent"
        parts.append(working.objection)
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
