"""Tests in text: a statistic with its df, and the p and effect size that belong to it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from somabci.audit.extraction.document import LOST
from somabci.audit.extraction.finders import notation
from somabci.audit.extraction.finders.declarations import Context
from somabci.audit.extraction.finders.found import Claim, Found, Unread, decimal
from somabci.audit.extraction.finders.notation import RELATIONS, PrintedP, Statistic, df_in

_BY_RANKS = re.compile(
    r"wilcoxon|whitney|spearman|kendall|kruskal|friedman|rank|fisher|exact", re.I
)
_OTHER_R = re.compile(r"partial|controlling|adjust|repeated.measures|circular|mantel", re.I)
_NAMES = {"chi2": "χ²"}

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


def tests_in(text: str, context: Context) -> Iterator[Found | Unread]:
    p_values = list(notation.p_values_in(text))
    for pair in pairs_in(text, list(notation.statistics_in(text)), p_values):
        statistic, p = pair.statistic, pair.p
        ends = [statistic.start, statistic.end, *((p.start, p.end) if p else ())]
        stretch = min(ends), max(ends)
        dfs = _df(pair)
        if dfs and (statistic.df_is_clear or not statistic.df):
            yield from _effect_size(text, statistic, dfs[0])
        if p is None:
            if statistic.df_is_clear or (dfs and not statistic.df and statistic.test not in "zr"):
                yield Unread(stretch, "a statistic with no p beside it")
        elif not dfs:
            if statistic.df or not pair.doubt:
                yield Unread(stretch, "a statistic and its p, without degrees of freedom")
        elif p.impossible:
            claim = next(
                declared_variants(
                    statistic.test, statistic.values[0], dfs[0], p.impossible, context
                )
            )
            is_corrected = context.own.corrections or any(
                one.corrections for one in context.general
            )
            doubt = "a corrected p may be printed above 1" * bool(
                is_corrected and p.impossible[0] != "-"
            )
            yield Found("test", stretch, [claim], pair.doubt or doubt)
        elif not p.value:
            yield Unread(stretch, "the p is no number from 0 to 1")
        else:
            claims = [
                variant
                for df in dfs
                for value in _values(statistic, p)
                for printed in _p_readings(statistic, p)
                for variant in declared_variants(statistic.test, value, df, printed, context)
            ]
            yield Found("test", stretch, claims, _doubt(text, pair, p, context))


def _effect_size(text: str, statistic: Statistic, df: Sequence[str]) -> Iterator[Found]:
    """The one that follows in the same list of values."""
    rest = text[statistic.end : statistic.end + _FARTHEST]
    kind, found = next(notation.effect_sizes_in(rest), ("", None))
    if not found or statistic.test != ("F" if "eta" in kind else "t") or statistic.sign not in "=¼":
        return
    between = re.sub(r"(?i)cohen['’]?s|effect size|\bn\.?s\.?", "", rest[: found.start()])
    if (_distance(between) or 3) > 2 or any(notation.statistics_in(between)):
        return
    name, value = found[0].partition("=")[0].partition("¼")[0].strip(), statistic.values[0]
    claim = {
        "says": f"{name} of {statistic.test}({', '.join(df)}) = {value}",
        "printed": decimal(found["value"]),
        "effect": {"kind": kind, "statistic": value, "df": list(df)},
    }
    stretch = statistic.end + found.start(), statistic.end + found.end()
    yield Found("effect", stretch, [claim], "this r may be a correlation" * (kind == "r"))


def _df(pair: Pair) -> list[tuple[str, ...]]:
    test, n = pair.statistic.test, notation.sample_in(pair.around)
    printed = pair.statistic.df or notation.df_in(pair.around) * (test != "z")
    if test == "r" and not printed and n and n > 2:
        return [(str(n - 2),)]
    return notation.df_readings(test, printed)


def _values(statistic: Statistic, p: PrintedP) -> list[str]:
    """The fonts that lose their = and < also print a minus as 2."""
    relation = "=" if statistic.sign in ("5", LOST) else RELATIONS[statistic.sign]
    values = list(statistic.values)
    has_lost_signs = statistic.sign == "5" or p.sign in (",", ".", "5")
    if has_lost_signs and statistic.test in "trz" and re.match(r"2[\d.]\d*\.?\d", values[0]):
        values.append("-" + values[0][1:])
    return [relation.removeprefix("=") + value for value in values]


def _p_readings(statistic: Statistic, p: PrintedP) -> list[str]:
    if p.value == "ns":
        return ["ns"]
    if p.sign == LOST:
        # Authors print small limits with <, and large, round ones with >.
        relations = ["=", "<"] if float(p.value) <= 0.1 else ["=", ">"][: 1 + _is_round(p.value)]
    elif p.sign == "5":  # = in the fonts where the statistic has it too, and < in others
        relations = ["="] if statistic.sign == "5" else ["<", "="]
    else:
        relations = [RELATIONS.get(p.sign, "=")]
    return [relation.removeprefix("=") + p.value for relation in relations]


def _is_round(value: str) -> bool:
    return len(value.partition(".")[2]) <= 2


def declared_variants(
    test: str, statistic: str, df: Sequence[str], printed: str, context: Context
) -> Iterator[Claim]:
    """The claim as its sentence has it, and then with what the paper declares elsewhere."""
    check = {"test": test, "statistic": statistic, **({"df": list(df)} if df else {})}
    own = context.own.arguments(test, df)
    degrees = f"({', '.join(df)})" if df else ""
    value = re.sub(r"^([<>]=?)?", lambda sign: f"{sign[0] or '='} ", statistic)
    says = f"p of {_NAMES.get(test, test)}{degrees} {value}"
    claim = {"says": says, "printed": printed, "p_value": check | own}
    yield claim
    for declared in context.general:
        if (more := own | declared.arguments(test, df)) != own:
            note = f"This rests on what the paper declares in {declared.place}"
            yield claim | {"p_value": check | more, "notes": note}
    if (more := own | context.elsewhere.arguments(test, df)) != own:
        reading = {
            "says": "the correction of other post-hoc tests applies",
            "p_value": check | more,
        }
        yield claim | {"readings": [reading]}
    if test in ("F", "chi2") and df[0] == "1" and printed[0] not in "<>n":
        reading = {"says": "the test is one-sided", "p_value": check | {"sides": "1"}}
        yield claim | {"readings": [reading]}


def _doubt(text: str, pair: Pair, p: PrintedP, context: Context) -> str:
    statistic = pair.statistic
    may_be_limit = statistic.name.endswith("s") or float(statistic.values[0]).is_integer()
    if (p.sign == LOST and p.value != "ns" and 0.05 <= float(p.value) <= 0.1) or (
        statistic.sign == LOST and may_be_limit
    ):
        return "the file does not say which sign it draws here"
    if context.own.is_resampled or any(one.is_resampled for one in context.general):
        return "this p may come from resampling"
    is_ranked = _BY_RANKS.search(text) or statistic.name in ("H", "ρ", "rho", "rs", "r_s", "r_S")
    may_be_ranked = statistic.test == "z" and any(one.is_ranked for one in context.general)
    if may_be_ranked or (is_ranked and statistic.test not in ("t", "F")):
        return "this p may come from an exact test"
    if statistic.test == "r" and not statistic.df and _OTHER_R.search(text):
        return "this r may have other degrees of freedom than n − 2"
    if p.is_plural and RELATIONS.get(p.sign) == "=":
        return "this p stands for several tests"
    if statistic.df and not statistic.df_is_clear:
        return "the number after the statistic's name may be no degree of freedom"
    return pair.doubt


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
