"""What every finder shares: numbers as text prints them, and the claims that it gives back."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

Claim = Mapping[str, Any]
Stretch = tuple[int, int]  # of a sentence

_SMALL = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen "
    "sixteen seventeen eighteen nineteen"
)
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_WORDS = {word: n for n, word in enumerate(_SMALL.split())} | {
    word: 10 * n for n, word in enumerate(_TENS.split(), 2)
}
_DIGIT_WORDS = "|".join(_SMALL.split()[1:10])
_IN_WORDS = rf"(?:{_TENS.replace(' ', '|')})(?:[- ](?:{_DIGIT_WORDS}))?|{_SMALL.replace(' ', '|')}"
NOT_AFTER_NUMBER = r"(?<![\w.^/:·])(?<!\d,)"
WHOLE = rf"(?:[0-9]{{1,3}}(?:,[0-9]{{3}}){{1,2}}|[0-9]{{1,9}}|(?i:{_IN_WORDS})\b)(?![.,·]?\d)"
DECIMAL = r"(?:[0-9]{1,9}(?:[.·][0-9]{1,9}|,[0-9]{1,2})?|\.[0-9]{1,9})(?![.·]?\d)"
PERCENT = r" ?(?:%|per ?cent\b)"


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
class Series:
    """A table's row or column. In a claim, it stands where the id of a column will."""

    name: str
    at: str
    values: tuple[tuple[str, str], ...]  # each a label and a number


def overlaps(stretch: Stretch, others: Sequence[Stretch]) -> bool:
    return any(stretch[0] < end and start < stretch[1] for start, end in others)


def whole(text: str) -> int:
    """`1,200` → 1200; `Thirty-one` → 31."""
    if text[0].isdigit():
        return int(text.replace(",", ""))
    return sum(_WORDS[word] for word in re.split("[- ]", text.casefold().replace("ı", "i")))


def decimal(text: str) -> str:
    """The spelling of the claims files, with every printed digit kept: `–0,50` → `-0.50`."""
    text = re.sub("^[–—]", "-", text.replace(" ", "")).removeprefix("+")
    if re.fullmatch(r"-?[1-9]\d{0,2}(,\d{3})+\.\d+", text):
        return text.replace(",", "")
    return re.sub("[,·:]", ".", text)
