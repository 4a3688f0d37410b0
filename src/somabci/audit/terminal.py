"""Findings as text for a terminal."""

import textwrap
from collections.abc import Iterator, Sequence

from somabci.audit.findings import PROBLEMS, VERDICTS, Finding, tally
from somabci.common.wording import counted


def describe(findings: Sequence[Finding], everything: bool, width: int) -> str:
    """Problems, then notes, then a count a paper."""
    blocks: list[str] = []
    for verdict, meaning in VERDICTS.items():
        if everything or verdict in PROBLEMS:
            chosen = [finding for finding in findings if finding.verdict == verdict]
            blocks += _section(f"{verdict.upper()}: {meaning}", chosen, width)
    if not everything:
        noted = [f for f in findings if f.note and f.verdict not in PROBLEMS]
        blocks += _section("NOTES: what other claims depend on", noted, width, with_reason=False)
    return "\n\n".join([*blocks, "\n".join(_counts(findings))])


def _section(
    heading: str, findings: Sequence[Finding], width: int, with_reason: bool = True
) -> Iterator[str]:
    if findings:
        yield heading
    for finding in findings:
        printed = f": printed {finding.printed}" if finding.printed else ""
        place = f"{finding.study}, {finding.location} [{finding.claim}]"
        quote = f"“{finding.quote}”" if finding.quote else ""
        details = [quote, finding.says + printed, finding.reason * with_reason, finding.note]
        lines = [
            textwrap.indent(textwrap.fill(text, width - 4, break_on_hyphens=False), "    ")
            for text in details
            if text
        ]
        yield "\n".join([f"  {place}", *lines])


def _counts(findings: Sequence[Finding]) -> Iterator[str]:
    by_study: dict[str, list[str]] = {}
    for finding in findings:
        by_study.setdefault(finding.study, []).append(finding.verdict)
    for study, verdicts in sorted(by_study.items()):
        yield f"{study}: {counted(len(verdicts), 'claim')}: {tally(verdicts)}"
