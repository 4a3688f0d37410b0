"""Holding each printed number against what its checks give."""

import re
from collections.abc import Iterable

from somabci.audit.claims import Note
from somabci.audit.entries import Entry
from somabci.audit.findings import PROBLEMS, Finding, Outcome, severity
from somabci.audit.paper import Paper
from somabci.audit.printed import Printed, plain
from somabci.audit.reproduction import OwnData
from somabci.audit.working import Working

_UNCHECKED = Outcome("needs-data", "", "No other printed number can check it.")


def audit(paper: Paper, data: OwnData | None = None) -> list[Finding]:
    """A finding for each claim, the gravest first."""
    for name in paper.claims.derived:
        paper.number(name)  # a fault in one that nothing uses is reported too
    return by_severity(_finding(paper, entry, data) for entry in paper.entries.values())


def by_severity(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=severity)


def _finding(paper: Paper, entry: Entry, data: OwnData | None) -> Finding:
    outcomes = []
    if entry.printed:
        for check, arguments in entry.checks.items():
            working = paper.work(entry, check, arguments)
            outcomes.append(judge(entry.printed, working, paper.claims.alpha))
        if data and entry.data:
            outcomes.append(data.judge(entry.printed, entry.data))
    outcomes = sorted(outcomes, key=severity) or [_UNCHECKED]
    if outcomes[0].verdict in PROBLEMS:
        outcomes = [outcome for outcome in outcomes if outcome.verdict != "needs-data"]
    return Finding(
        study=paper.name,
        claim=entry.id,
        location=entry.at,
        printed=entry.printed.text if entry.printed else "",
        recomputed=outcomes[0].recomputed,
        verdict=outcomes[0].verdict,
        reason=" ".join(outcome.reason for outcome in outcomes),
        says=entry.says,
        note=" ".join(_note(paper, entry, note) for note in entry.notes),
    )


def judge(printed: Printed, working: Working, alpha: float = 0.05) -> Outcome:
    result = working.result
    if working.is_range:
        shown = f"{plain(result.low)} to {plain(result.high)}"
        if printed.overlaps(result) or printed.admits(result.low) or printed.admits(result.high):
            return Outcome("needs-data", shown, _sentence(f"{working.text}; it lies within"))
        return Outcome("inconsistent", shown, _sentence(f"{working.text}; it lies outside"))
    shown = printed.show(result.value)
    parts = [f"{working.text} = {shown}"]
    if printed.overlaps(result):
        verdict = "consistent" if working.can_confirm else "needs-data"
        if not printed.admits(result.value):
            parts.append(f"rounded inputs allow {plain(result.low)} to {plain(result.high)}")
        if not working.can_confirm:
            parts.append("with so many counts, any printed value is possible")
    elif not printed.is_limit and abs(printed.units_from(result.value)) < 1:
        verdict = "rounding"
        parts.append(f"the nearest printable value is {printed.nearest(result.value)}")
    else:
        verdict = "inconsistent"
    turned = _decision(printed, alpha) == (result.value > alpha)
    if working.is_p and turned and verdict != "consistent":
        parts.append(f"this changes the decision at {alpha:g}")
    return Outcome(verdict, shown, _sentence("; ".join(filter(None, [*parts, working.remark]))))


def _decision(printed: Printed, alpha: float) -> bool | None:
    """Whether a printed p is significant; None where a limit leaves that open."""
    if printed.relation.startswith("<"):
        return True if printed.value <= alpha else None
    if printed.relation.startswith(">"):
        return False if printed.value >= alpha else None
    return printed.value <= alpha


def _note(paper: Paper, entry: Entry, note: Note) -> str:
    sums = [_worked(paper.work(entry, *check)) for check in note.checks().items()]
    return _sentence(f"{note.says.rstrip('.:')}: {'; '.join(sums)}" if sums else note.says)


def _worked(working: Working) -> str:
    value = working.result.value
    if working.is_range:
        return working.text
    if value == round(value):
        return f"{working.text} = {plain(value)}"
    return f"{working.text} = {value:.2f}" if abs(value) >= 1 else f"{working.text} = {value:#.2g}"


def _sentence(text: str) -> str:
    """Symbols such as t and r keep their case."""
    opening = text[:1].upper() if re.match(r"a |[a-z]{2,}\b", text) else text[:1]
    return opening + text[1:] + ("" if text.endswith((".", "?", "!")) else ".")
