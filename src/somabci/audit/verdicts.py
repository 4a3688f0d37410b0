"""The verdict on each claim, from its checks, its other readings and the paper's own data."""

from collections.abc import Iterable, Mapping
from typing import Any

from somabci.audit.claims import Note
from somabci.audit.corroboration import compare_results
from somabci.audit.entries import Entry, checks_of_spread
from somabci.audit.findings import PROBLEMS, Finding, Outcome, severity
from somabci.audit.judging import judge, sentence
from somabci.audit.paper import Paper
from somabci.audit.printed import plain
from somabci.audit.reproduction import OwnData
from somabci.audit.working import Working

_UNCHECKED = Outcome("needs-data", "", "No other printed number can check it.")


def audit(paper: Paper, data: OwnData | None = None) -> list[Finding]:
    """A finding for each claim, the gravest first."""
    for name in paper.claims.derived:
        paper.number(name)  # a fault in one that nothing uses is reported too
    from_data = compare_results(paper, data)
    return by_severity(
        _finding(paper, entry, from_data.get(entry.id)) for entry in paper.entries.values()
    )


def by_severity(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=severity)


def _finding(paper: Paper, entry: Entry, from_data: Outcome | None) -> Finding:
    from_paper = _on_every_reading(paper, entry)
    outcome = _together(filter(None, [from_paper, from_data])) or _UNCHECKED
    reason = outcome.reason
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
