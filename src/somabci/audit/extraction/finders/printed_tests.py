"""Tests: a statistic with its df and its p."""

import re
from collections.abc import Iterator, Sequence

from somabci.audit.extraction.finders import notation
from somabci.audit.extraction.finders.declarations import Context
from somabci.audit.extraction.finders.notation import RELATIONS, PrintedP, Statistic
from somabci.audit.extraction.finders.pairing import Pair, pairs_in
from somabci.audit.extraction.found import Claim, Found, Unread
from somabci.audit.extraction.spelling import LOST

_BY_RANKS = re.compile(
    r"wilcoxon|whitney|spearman|kendall|kruskal|friedman|rank|fisher|exact", re.I
)
_OTHER_R = re.compile(r"partial|controlling|adjust|repeated.measures|circular|mantel", re.I)
_NAMES = {"chi2": "χ²"}


def tests_in(text: str, context: Context) -> Iterator[Found | Unread]:
    p_values = list(notation.p_values_in(text))
    for pair in pairs_in(text, list(notation.statistics_in(text)), p_values):
        statistic, p = pair.statistic, pair.p
        ends = [statistic.start, statistic.end, *((p.start, p.end) if p else ())]
        stretch = min(ends), max(ends)
        dfs = _df(pair)
        if p is None:
            if statistic.df_is_clear or (dfs and not statistic.df and statistic.test not in "zr"):
                yield Unread(stretch, "a statistic with no p beside it")
        elif not dfs:
            if statistic.df or not pair.doubt:
                yield Unread(stretch, "a statistic and its p, without degrees of freedom")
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
