"""What a table's cell holds: a number, a number with its spread, or a summary's name."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from somabci.audit.extraction.finders.numerals import decimal

_NUMBER = r"[-–+]?(?:[0-9]{1,9}(?:[.,·][0-9]{1,9})?|\.[0-9]{1,9})"
_MARKS = r"(?: ?%)?(?: ?\^?[*†‡§#]{1,4}| ?\^[a-z0-9,]{1,5})?"
CELL = (
    rf"(?:± ?|\()?({_NUMBER}){_MARKS}"
    rf"(?: ?± ?({_NUMBER}){_MARKS}| ?\(±? ?({_NUMBER}){_MARKS}\){_MARKS}|\))?"
)
_MEAN = r"(?:(?:grand|overall|group) )?(?:means?|averaged?|avg|ave|aver|av)\b\.?"
_SD = r"(?:standard deviation|st(?:d|and)?\.? ?dev|std|s\.? ?d|σ)\b\.?"
_SE = r"(?:standard error|std\.? ?err(?:or)?|s\.? ?e\.? ?m|s\.? ?e)\b\.?"
SUMMARY_LABEL = (
    rf"{_MEAN}(?: ?(?:± ?|\(±? ?)(?:{_SE}|{_SD})\)?)?(?: \(%\))?|(?:± ?)?(?:{_SE}|{_SD})"
)
_AFTER_LABEL = r"(?:\W|values?|acc(?:uracy)?|all|(?:over|across|of)\b.*|[^\W\d]\b|n ?= ?\d+)*"


class Cell(NamedTuple):
    value: str
    spread: str


class Summary(NamedTuple):
    statistic: str  # mean, sd or se
    spread: str  # sd, se or nothing: what the label says stands after a mean


def cell_of(text: str) -> Cell | None:
    if not (found := re.fullmatch(CELL, text)):
        return None
    value, spread = (
        re.sub(r"^(-?[1-9]\d{0,2}),(?=\d{3}$)", r"\1", number)
        for number in (found[1], found[2] or found[3] or "")
    )
    return Cell(decimal(value), decimal(spread))


def summary_of(label: str) -> Summary | None:
    """`Mean ± SD` is a summary of the table; `Mean age` is a row like any other."""
    found = re.match(rf"\W{{0,2}}?(?:{SUMMARY_LABEL})", label, re.I)
    rest = label[found.end() :] if found else ""
    if not found or len(rest) > 40 or not re.fullmatch(_AFTER_LABEL, rest, re.I):
        return None
    spread = spread_named(found[0])
    return Summary("mean", spread) if re.search(_MEAN, found[0], re.I) else Summary(spread, "")


def spread_named(text: str) -> str:
    if re.search(rf"\b{_SE}", text, re.I):
        return "se"
    return "sd" if re.search(rf"\b{_SD}", text, re.I) else ""


def is_numbered(labels: Sequence[str], complete: bool = False) -> bool:
    """`S1, S2, S4`. A complete series starts at 1 and skips nothing."""
    parts = [re.fullmatch(r"(\D{0,20})([0-9]{1,4})(\D{0,3})", label) for label in labels]
    numbers = [int(part[2]) for part in parts if part]
    if len(numbers) < max(len(labels), 3) or len({part[1] for part in parts if part}) > 1:
        return False
    steps = [b - a for a, b in pairwise(numbers)]
    if complete:
        return numbers[0] == 1 and set(steps) == {1}
    return min(steps) > 0 and steps.count(1) >= 0.7 * len(steps)
