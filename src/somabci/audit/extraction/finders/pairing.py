"""Which p belongs to which statistic."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from somabci.audit.extraction.finders.notation import PrintedP, Statistic, df_in
from somabci.audit.extraction.spelling import LOST

_NUMBER = rf"[-–+{LOST}]? ?\d*[.,·:]?\d+(?:[eE]-?\d+)?%?"
# What authors put between a statistic and its p: an effect size, an interval, df, the sides.
_ASIDE = re.compile(
    rf"(?:\d\d ?% ?)?(?:CI|confidence interval)[^\d\[(]{{0,25}}[\[(]?{_NUMBER} ?(?:[,;–-]|to) ?"
    rf"{_NUMBER}[\])]?|(?i:d\.?f\.?)[ =¼]+[(\[]\d+, ?\d+[)\]]"
    rf"|(?:[^\s,;=<>()]{{1,14}} ){{0,2}}[^\s,;=<>()]{{1,14}} ?(?:[=¼<>{LOST}]| 5 ) ?{_NUMBER}"
    r"(?:(?:[,/] ?| and )\d+(?:\.\d+)?(?=[,;)]))?(?: ?(?:ms|s|[µμ]V)\b)?"
    r"|(?i:d\.?f\.?):? [\d.]+(?:, ?\d+)?|\d+(?: and \d+)? (?:df|d\.f\.|degrees? of freedom)"
    r"|(?i:(?:one|two|1|2)[- ]?(?:tailed|sided)|[\w–-]*[- ]?(?:corrected|adjusted)"
    r"|\b(?:and|a|with|all|both|exact)\b)"
)
_FARTHEST = 160


@dataclass(frozen=True)
class Pair:
    statistic: Statistic
    p: PrintedP | None
    around: str  # the text that may hold its df or n
    doubt: str = ""


def pairs_in(text: str, found: Sequence[Statistic], p_values: Sequence[PrintedP]) -> Iterator[Pair]:
    """Every statistic but those that are another one's effect size."""
    statistics = _without_effect_sizes(text, found, p_values)
    items: list[Statistic | PrintedP] = [*statistics, *p_values]
    items.sort(key=lambda item: item.start)
    taken = None
    for n, item in enumerate(items):
        if not isinstance(item, Statistic):
            continue
        before, after = (items[k] if 0 <= k < len(items) else None for k in (n - 1, n + 1))
        ahead = text[item.end : after.start if after else None]
        behind = text[before.end if before else 0 : item.start]
        forward = _distance(ahead) if isinstance(after, PrintedP) else None
        is_free = isinstance(before, PrintedP) and before is not taken
        backward = _distance(behind) if is_free else None
        around = (
            _own_part(ahead)
            + " | "
            + _own_part(behind[::-1], "(")[::-1][-20:] * (not taken or before is not taken)
        )
        if backward is not None and backward < 3 and (forward is None or backward < forward):
            assert isinstance(before, PrintedP)
            yield Pair(item, before, around)
        elif forward is not None:
            assert isinstance(after, PrintedP)
            taken = after
            beyond = text[after.end : items[n + 2].start if n + 2 < len(items) else None]
            # "t(9) = 1.1 and t(9) = 3.5, p = .29 and .002"
            ends_list = isinstance(before, Statistic) and len(behind) < 8
            is_sure = not ends_list and forward < 3 and forward != backward and not _is_list(beyond)
            doubt = "" if is_sure else "this p may belong to another test"
            yield Pair(item, after, f"{around} | {_own_part(beyond)[:24]}", doubt)
        else:
            yield Pair(item, None, around)


def _without_effect_sizes(
    text: str, statistics: Sequence[Statistic], p_values: Sequence[PrintedP]
) -> list[Statistic]:
    """In `t(20) = 2.5, r = .49, p = .02` the p is t's."""
    kept: list[Statistic] = []
    last_p = {p.end: p for p in p_values}
    for one in statistics:
        if one.test == "r" and not one.df and kept and kept[-1].test != "r":
            gap = text[kept[-1].end : one.start]
            follows_p = any(one.start - k in last_p for k in (1, 2))
            if (_distance(gap) or 3) < 3 and not (follows_p and ";" in gap):
                continue
        kept.append(one)
    return kept


def _distance(gap: str) -> int | None:
    """1 for a comma, 2 for a semicolon or a bracket, 3 for other words; None if out of reach."""
    if len(gap) > _FARTHEST:
        return None
    rest = re.sub(r"[(\[][ ,;]*[)\]]", "", _ASIDE.sub("", gap))
    if re.match(r" \w[^,;]*=[^,;]*\($", gap):  # "F(2, 9) = 1.3 R2 = .01 (p = .2)" in a table
        return 3
    if re.fullmatch(r"[ ,]*", rest):
        return 1
    if re.fullmatch(r"[ ,;:|]*[(\[]? ?", rest):
        return 2
    return None if re.search(r"[)\]].*[a-z]{3}", rest) else 3


def _own_part(gap: str, closing: str = ")") -> str:
    return gap.partition(closing)[0][:_FARTHEST] if not df_in(gap[:16]) else gap[:_FARTHEST]


def _is_list(beyond: str) -> bool:
    return bool(re.match(r"(?:,| and|, and) 0?\.\d", beyond))
