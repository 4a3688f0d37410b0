"""How journals print a test's statistic and its p, and what PDFs make of the signs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from somabci.audit.extraction.document import LOST
from somabci.audit.extraction.finders.found import Unread, decimal

# Several publishers' fonts keep a sign at another character's place.
_EQUALS = {"=": "=", "¼": "=", "Z": "=", "≈": "=", "~": "=", ":": "="}
_LIMITS = {"<": "<", "≤": "<=", "≪": "<", ">": ">", "≥": ">="}
_MISPLACED = dict.fromkeys("b!o\\,", "<") | dict.fromkeys("NO[.4", ">")
RELATIONS = _EQUALS | _LIMITS | _MISPLACED

_DIGITS = r"[0-9]{1,9}"
_FRACTION = r"[0-9]{1,12}"
_VALUE = (
    rf"(?:[1-9][0-9]{{0,2}}(?:,[0-9]{{3}})+\.{_FRACTION}|{_DIGITS}(?:[.·:]{_FRACTION}"
    rf"|,[0-9]{{1,4}}(?![0-9.]))?|\.{_FRACTION})(?:[eE][-+]?[0-9]{{1,2}})?(?![.·]?[0-9])"
)
_DF = r"[0-9]{1,7}(?:[.:·][0-9]{1,4})?"
_DFS = rf"{_DF}(?: ?(?:[,;/]|and) ?_?{_DF}){{0,3}}"
_DF_NAME = r"(?i:d\.? ?f\.?|dof|degrees? of freedom)"
_IS = rf" ?[=¼{LOST}] ?"
_TWO = r" ?(?:_[A-Za-z]{1,8} ?)?\^? ?2"
_NAME = (
    rf"(?P<chi2>(?:[χΧXxwvc{LOST}]{_TWO}|(?i:chi)[- ]?(?:{_TWO}|(?i:squared?))|χ|G{_TWO}|H)"
    rf"|\^2(?= ?\()|2(?= ?\(\d+, ?[Nn]\b))"
    r"|(?P<F>F)|(?P<t>[tT])|(?P<z>[zZ])|(?P<r>r|R(?= ?\()|ρ|rho)|(?P<Q>Q)"
)
_STATISTIC = re.compile(
    rf"(?<![^\W_])(?<![_^/])(?:{_NAME})"
    r"(?P<label>['’]?s|[- ](?:values?|statistics?|scores?|ratio|test)|_[A-Za-z]{1,12}| [sS](?= ?\()"
    r"|(?<=[FQ])[A-Za-z]{1,7}(?= ?\(\d)|_?[12](?= ?[(\[]))?"
    rf"(?: ?_? ?[(\[{{ð] ?_?(?:{_DF_NAME}{_IS})?(?P<df>{_DFS})"
    rf"(?: ?[,;] ?[Nn] ?[=¼5{LOST}] ?[0-9][0-9, ]{{0,9}})? ?_?[)\]}}Þ]"
    rf"| ?_ ?(?:{_DF_NAME}{_IS})?(?P<low>{_DFS})|(?P<run> ?{_DFS}(?= ?[=¼<>])))?"
    rf"(?P<raised> ?\^2)? ?(?P<sign>[=¼<>≤≥≈{LOST}]|(?:of|was|is)(?= )|(?<=[)\]Þ\d ])Z"
    r"|(?<=[)\]]) ?[5,:](?= ?[-–\d.])|(?<=[)\]] )\.(?= )|(?<=[\d ]) ?5(?= )|(?<=[rtzZF])5(?=\d*\.)"
    r"|(?<=[)\]] )(?=[-–]?\d*\.\d+[,;] (?:p|MSE|d)\b))"
    rf" ?(?P<minus>[-–—+{LOST}] ?)?(?P<value>{_VALUE})"
)
_POWER = rf"10 ?\^? ?\(?[-–{LOST}] ?\^?(?P<power>[0-9]{{1,3}})\)?"
_P = re.compile(
    r"(?<![^\W_])(?<![_^])(?<![ηh]\^2 )(?<![ηh] \^2 )(?<!η2 )(?<!η 2 )(?<!η )"
    r"(?:[pP](?P<plural>['’]?_?s)?(?:[- ]?(?i:val(?:ue)?s?))?"
    r"(?P<label>[ _-]{0,2}\(?(?i:(?:un)?corr|adj|bonf|holm|fdr|fwe|gg|hf|tukey|perm|one|two|exact)"
    r"[\w.-]{0,12}\)?)?"
    rf" ?(?P<sign>= [<>]|[=¼<>≤≥≪≈~{LOST}]{{1,2}}"
    r"|(?:(?:of|was|is) )?(?:less than|below|greater than)"
    r"|(?:of|was|is)(?= )|[b!o\\NO\[Z:45](?= ?0?[.:][0-9]{2})|(?<= )[,.](?= 0?\.[0-9]{2})"
    r"|[,.](?=0?\.[0-9]{2})|(?<=[,;(] p |.\(p )(?=0?\.[0-9]{2}))"
    rf" ?(?:(?:(?P<value>0\. [0-9]{{2,4}}\b|0,{_FRACTION}|{_VALUE}) ?(?:[×x*·3{LOST}] ?(?=10 ?"
    rf"[-–^{LOST}]))?)??{_POWER}|(?P<plain>0?\. [0-9]{{2,4}}\b|[-–]0?\.{_FRACTION}"
    rf"|0,{_FRACTION}|{_VALUE})"
    r"(?P<exponent> ?[eE] ?[-–] ?[0-9]{1,3})?(?P<percent> ?%)?|n\.? ?s\b\.?|NS\b)"
    r"|(?<=[,;] )(?:n\.? ?s\b\.?|N\.?S\b\.?)(?! ?[=<>]))"
)
_DF_APART = re.compile(
    rf"\b{_DF_NAME}s?(?: ?[=¼5:{LOST}] ?| )[(\[]?(?P<df>{_DF}(?: ?(?:[,/]|and) ?{_DF}(?!\d|%))?)"
    rf"|\b(?P<before>{_DF}(?: and {_DF})?) {_DF_NAME}(?! ?[=¼])"
)
_LIKE_A_TEST = re.compile(
    r"(?<![^\W_])(?:[tF]|[χX] ?\^?2) ?_?[(\[] ?\d[\d.,; ]{0,16}[)\]][^\w)]{1,6}\d*[.,]\d"
)
_ETA = r"(?:[ηƞ]|(?i:eta)[- ]?)"
_SQUARED = r" ?(?:\^? ?2|(?i:squared?))"
_PARTIAL = r" ?_? ?(?:partial|part|[pP])"
EFFECT_NAME = (
    rf"(?P<partial_eta2>(?i:partial)[- ]{_ETA}{_SQUARED}|{_ETA}{_PARTIAL}{_SQUARED}"
    rf"|{_ETA}{_SQUARED}{_PARTIAL})|(?P<eta2>{_ETA}{_SQUARED})"
    r"|(?P<dz>d ?_? ?z)|(?P<d>d)|(?P<r>r)"
)
_EFFECT = re.compile(rf"(?<![\w^])(?:{EFFECT_NAME}) ?[=¼] ?(?P<value>[-–]?\d?\.\d{{1,4}})(?![\d%])")
_SAMPLE = re.compile(rf"\b[Nn]{_IS}([0-9]{{1,7}})(?![.,]?\d)")


@dataclass(frozen=True)
class Statistic:
    start: int
    end: int
    test: str
    name: str  # as printed, with its label
    df: str  # as printed
    sign: str
    values: tuple[str, ...]  # the ways to read it
    df_is_clear: bool  # the 1 of `t1` may be an index


@dataclass(frozen=True)
class PrintedP:
    start: int
    end: int
    sign: str  # as printed; nothing for `ns`
    value: str  # `ns`, a number, or nothing where it is no probability
    label: str
    is_plural: bool
    impossible: str = ""  # a number after = that is no probability


def statistics_in(text: str) -> Iterator[Statistic]:
    for found in _STATISTIC.finditer(text):
        test = next(name for name in ("chi2", "F", "t", "z", "r", "Q") if found[name])
        df = (found["df"] or found["low"] or found["run"] or "").replace("_", "").strip()
        is_squared = test == "r" and (found["raised"] or (df == "2" and not found["df"]))
        before = text[max(found.start() - 14, 0) : found.start()]
        # A place in the brain, or the effect size d_z.
        is_coordinate = test == "z" and re.search(r"\b[yY] ?[=¼].{1,9}$|\b[dg] $", before)
        is_time = not df and re.match(r" ?m?s\b", text[found.end() :])
        is_score = test == "z" and (df or found["sign"] in ("of", "was", "is"))
        if is_squared or is_coordinate or is_time or is_score:
            continue
        minus = "-" if (found["minus"] or "+")[0] != "+" else ""
        sign = "=" if found["sign"].isalpha() else found["sign"].strip() or LOST
        name = found[test] + (found["label"] or "")
        values = [minus + decimal(found["value"])]
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", found["value"]):  # thousands, or a decimal comma
            values.insert(0, values[0].replace(".", ""))
        is_clear = bool(df) and (df not in ("1", "2") or bool(found["df"] or found["raised"]))
        yield Statistic(*found.span(), test, name, df, sign, tuple(values), is_clear)


def p_values_in(text: str) -> Iterator[PrintedP]:
    for found in _P.finditer(text):
        sign = LOST if found["sign"] == "" else found["sign"] or ""
        sign = sign[2:] if sign.startswith("= ") else sign
        if sign[1:].isalpha() or " " in sign:
            sign = ">" if "greater" in sign else "<" if re.search("less|below", sign) else "="
        sign = {"=<": "≤", "=>": "≥"}.get(sign, sign[-1:])
        value, plain = _probability(found), decimal(found["plain"] or "")
        # A larger number is more likely the start of a power of ten whose signs are lost.
        is_impossible = not value and sign == "=" and re.fullmatch(r"-0?\.\d+|[1-9]\.\d+", plain)
        is_whole = not found["exponent"] and re.match(
            r"[,;)\]]|\.?$|\. | [a-z]{2}", text[found.end() :]
        )
        impossible = plain if is_impossible and is_whole else ""
        yield PrintedP(
            *found.span(), sign, value, found["label"] or "", bool(found["plural"]), impossible
        )


def leftovers_in(text: str) -> Iterator[Unread]:
    """Whatever looks like a part of a test, on the widest reading."""
    for p in p_values_in(text):
        is_accuracy = text[p.end - 1] == "%" and float(p.value or 1) > 0.1  # P in the ITR's formula
        if p.value != "ns" and not is_accuracy and (p.value or not p.sign.isalpha()):
            yield Unread((p.start, p.end), "a p with no statistic and degrees of freedom beside it")
    for found in _LIKE_A_TEST.finditer(text):
        yield Unread(found.span(), "a statistic that could not be read")


def _probability(found: re.Match[str]) -> str:
    if found["power"]:
        value = f"{decimal(found['value'] or '1')}e-{found['power']}"
    elif found["plain"]:
        exponent = re.sub(r"\D", "", found["exponent"] or "") or "2" * bool(found["percent"])
        value = decimal(found["plain"]) + f"e-{exponent}" * bool(exponent)
    else:
        return "ns"
    is_probability = re.fullmatch(r"[\d.]+([eE]-\d\d?)?", value) and float(value) <= 1
    return value if is_probability and not (found["sign"] == ">" and float(value) == 1) else ""


def effect_sizes_in(text: str) -> Iterator[tuple[str, re.Match[str]]]:
    """Each with its kind; the match's `value` is the number."""
    for found in _EFFECT.finditer(text):
        yield next(kind for kind in ("partial_eta2", "eta2", "dz", "d", "r") if found[kind]), found


def df_in(text: str) -> str:
    """Degrees of freedom that stand apart from the statistic, as in `t = 2.1, df = 12`."""
    found = _DF_APART.search(text)
    return found["df"] or found["before"] if found else ""


def sample_in(text: str) -> int | None:
    found = _SAMPLE.search(text)
    return int(found[1]) if found else None


def df_readings(test: str, printed: str) -> list[tuple[str, ...]]:
    """A comma may part two df, mark thousands or mark decimals; the likeliest reading is first."""
    parts = [decimal(part) for part in re.split("[,;/]|and", printed) if part.strip()]
    wanted = {"z": 0, "F": 2}.get(test, 1)
    if len(parts) == wanted:
        return [tuple(parts)]
    grouped = re.sub(r"(?<=\d),(?=\d{3}(?!\d))", "", printed)
    readings: list[tuple[str, ...]] = []
    if test == "F" and len(parts) == 3 and re.search(r"\d,\d{3}$", printed):
        readings.append((parts[0], parts[1] + parts[2]))
    elif test == "F" and len(parts) == 4 and re.fullmatch(r"\d+,\d+[,;] ?\d+,\d+", printed):
        readings.append((".".join(parts[:2]), ".".join(parts[2:])))
    elif wanted == 1 and len(parts) == 2:
        readings += [(grouped,)] * grouped.isdecimal()
        readings += [(parts[1],)] * (parts[0] == "1" and test != "chi2")  # written like an F
        readings += [(parts[0],)] * (test == "chi2")  # the second is the sample's size
        readings += [(".".join(parts),)] * bool(re.fullmatch(r"\d\d+,\d\d?", printed))
    return readings
