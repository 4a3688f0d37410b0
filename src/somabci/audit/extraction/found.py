"""What a finder gives: a claim in the form of a claims file, or a result that it cannot read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

Claim = Mapping[str, Any]
Stretch = tuple[int, int]  # of a sentence


@dataclass(frozen=True)
class Found:
    kind: str  # starts the claim's id
    stretch: Stretch
    # Ways to read the same signs, the plainest first. The one that fits best is kept.
    claims: Sequence[Claim]
    doubt: str = ""  # why a misfit may be ours; with it, a misfit is listed and accuses no one


@dataclass(frozen=True)
class Unread:
    stretch: Stretch
    why: str


@dataclass(frozen=True)
class FoundTable:
    """Rows of numbers, and the claims that summarise their columns."""

    place: str
    quote: str
    name: str
    headings: Mapping[str, str]  # by column's key
    rows: Mapping[str, Sequence[str]]
    summaries: Sequence["FoundSummary"]
    is_complete: bool  # the rows are numbered from 1 without a gap
    doubt: str = ""


@dataclass(frozen=True)
class FoundSummary:
    column: str
    check: str  # mean, sd or sem
    printed: str
    is_named: bool = True  # False for the number after a ± that the table does not explain
    doubt: str = ""


def overlaps(stretch: Stretch, others: Sequence[Stretch]) -> bool:
    return any(stretch[0] < end and start < stretch[1] for start, end in others)
