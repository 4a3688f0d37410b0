"""What the audit says of each claim, as a table and as text for a terminal."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple, dataclass, fields

from somabci.common.tsv import tsv_text
from somabci.common.wording import counted

# Gravest first: a claim with several checks takes the first verdict that any gives.
VERDICTS = {
    "inconsistent": "cannot follow from the paper's other numbers",
    "differs": "a result recomputed from the paper's own cohorts, outside the stated tolerance",
    "ambiguous": "fails on one reading of the paper, and holds on another",
    "rounding": "not the nearest value, but under one unit of the last printed digit away",
    "reproduced": "a result recomputed from the paper's own cohorts, within the stated tolerance",
    "consistent": "agrees with the paper's other numbers",
    "needs-data": "only the paper's recordings or per-session scores can tell",
}
PROBLEMS = ("inconsistent", "differs", "ambiguous", "rounding")
COLUMNS = {
    "study": "The claims file's name",
    "claim": "The claim's id in that file",
    "location": "Where the paper prints it",
    "printed": "The value as printed",
    "recomputed": "The value that the check behind the verdict gives",
    "verdict": ", ".join(VERDICTS),
    "reason": "The arithmetic",
    "says": "What the claim is about",
    "note": "What the claim depends on",
    "quote": "The paper's sentence",
}


@dataclass(frozen=True)
class Outcome:
    """Of one check."""

    verdict: str
    recomputed: str
    reason: str


@dataclass(frozen=True)
class Finding:
    study: str
    claim: str
    location: str
    printed: str
    recomputed: str
    verdict: str
    reason: str
    says: str
    note: str
    quote: str = ""


def severity(judged: Outcome | Finding) -> int:
    return list(VERDICTS).index(judged.verdict)


def tally(verdicts: Iterable[str]) -> str:
    """`3 inconsistent, 40 consistent`."""
    counts = Counter(verdicts)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS if counts[verdict])


def as_tsv(findings: Iterable[Finding]) -> str:
    return tsv_text([column.name for column in fields(Finding)], map(astuple, findings))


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
