"""What the audit says of one claim."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import astuple, dataclass, fields

from somabci.common.tsv import tsv_text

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
