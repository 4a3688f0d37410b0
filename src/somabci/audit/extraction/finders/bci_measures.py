"""Chance levels and bit rates, where one sentence holds what they are computed from."""

import re
from collections.abc import Iterator

from somabci.audit.extraction.finders.found import (
    DECIMAL,
    NOT_AFTER_NUMBER,
    PERCENT,
    WHOLE,
    Claim,
    Found,
    Stretch,
    Unread,
    decimal,
    whole,
)

_VALUE = rf"{NOT_AFTER_NUMBER}(?<!±)(?<!± )(?P<value>{DECIMAL})"
_SPREAD = rf"(?:{PERCENT})?(?P<spread> ?± ?{DECIMAL})?"
_PERCENTAGE = re.compile(rf"{_VALUE}{_SPREAD}{PERCENT}(?P<interval> (?:CI|confidence))?")
_CHOICES = re.compile(
    rf"{NOT_AFTER_NUMBER}(?<!= )(?P<n>{WHOLE})[-– ](?:(?:possible|different|balanced) )?"
    r"(?:class(?!if)|(?<=[-–])classification|target|choice|command|character(?!i)|symbol|option"
    r"|categor|alternative)(?!\w* (?:per|a) )"
    r"|(?P<binary>\b[Bb]inary)"
    r"|(?P<rows>\b\d{1,2}) ?[×x] ?(?P<columns>\d{1,2}) (?:\w+ )?(?:matrix|speller)"
    rf"|\b[NM] ?= ?(?P<named>{WHOLE}) (?:class|target|choice|command|symbol)"
)
_TRIALS = re.compile(
    rf"{NOT_AFTER_NUMBER}(?P<n>{WHOLE})[- ](?:[a-z]+ )?(?:trial|epoch|sample|decision)s?"
    r"(?P<each> (?:per|for each|in each|of each|each|a) ?(?:class|condition|task)?|/class)?"
)
_CHANCE = re.compile(r"\bchance\b|\brandom (?:level|guess|classif|perform)|\bguessing", re.I)
_ALPHA = re.compile(
    rf"(?:\b[pP]|α|\balpha|significance level)(?: level)? ?(?:[=<≤¼]|of) ?"
    rf"(?:(?P<percent>{DECIMAL}){PERCENT}|(?P<p>0?\.[0-4]\d*))"
    rf"|(?P<level>9\d(?:\.\d)?){PERCENT} (?:CI|confidence)|(?P<tail>[15]){PERCENT} (?:signif|level)"
)
_RATE = re.compile(
    rf"{_VALUE}{_SPREAD} ?(?:bits?|b) ?(?:/ ?|per |·? ?(?=min ?\^?[-–]1))(?P<unit>min|s\b|sec)"
    rf"|(?<![\w.±])(?<!± )(?P<short>{DECIMAL})(?: ?± ?{DECIMAL})? ?bpm\b"
)
_TIME = re.compile(
    rf"{_VALUE}[- ]?(?:(?:s|secs?|seconds?)\b|(?P<ms>ms\b)"
    r"|(?P<pace>(?:selection|decision|character|command|trial)s? ?(?:/|per |a )min))"
)
_WHOLE_TIME = re.compile(
    r"(?:per|each|every|a|one|/) ?(?:selection|decision|character|command|trial|symbol|letter)"
    r"|(?:selection|decision|trial) (?:time|duration|length)|selections? ?(?:/|per |a )min"
    r"|\bT ?=|[- ]s (?:trial|selection)"
)
_AVERAGED = re.compile(r"\bmean|averag|median|±|across|group", re.I)
_EXTREME = re.compile(r"highest|\bmax|\bbest|\bpeak|up to|practical|\bover \d|than|above", re.I)


def chance_levels_in(text: str) -> Iterator[Found | Unread]:
    if not (word := _CHANCE.search(text)):
        return
    alphas = list(_ALPHA.finditer(text))
    levels = [
        found
        for found in _PERCENTAGE.finditer(text)
        if not (found["spread"] or found["interval"])
        and not any(alpha.start() <= found.start() < alpha.end() for alpha in alphas)
    ]
    if not levels:
        return
    classes, trials = choices_in(text), list(_TRIALS.finditer(text))
    named = [level for level in levels if _is_the_level(text, word, level)]
    nearest = min(named or levels, key=lambda one: abs(one.start() - word.end()))
    if len(classes) > 1 or len(trials) > 1 or not (classes or trials):
        yield Unread(nearest.span(), "a chance level without one number of classes and of trials")
        return
    doubt = ""
    if not (classes and trials and len(alphas) == 1):
        doubt = "the sentence lacks the classes, trials or significance level of this chance level"
    elif re.search("permut|shuffl|simulat|empirical|balanced|bonferroni", text, re.I):
        doubt = "this chance level may not come from the binomial distribution"
    n = classes[0] if classes else 2
    for level in levels if trials else [nearest]:
        printed = decimal(level["value"])
        is_plain = abs(float(printed) - 100 / n) < 0.5
        says = f"Chance among {n} classes (%)"
        claims: list[Claim] = [{"says": says, "printed": printed, "ratio": ["100", str(n)]}]
        if trials and not is_plain:
            claims = list(_corrected(printed, n, trials[0], alphas))
        unnamed = "this percentage may be no chance level" * (named != [level])
        yield Found("chance", level.span(), claims, doubt or unnamed)


def significance_level_in(text: str) -> list[Stretch]:
    """The p of a chance level is its input, and no result."""
    return [found.span() for found in _ALPHA.finditer(text)][:1]


def _is_the_level(text: str, word: re.Match[str], level: re.Match[str]) -> bool:
    if level.end() <= word.start():
        return word.start() - level.end() <= 1
    between = text[word.end() : level.start()]
    # "above chance (78 %)" gives the accuracy, and so may "above the chance level (78 %)".
    is_compared = re.search(r"(?:above|than|exceed\w*|from)(?: \w+){0,2} $", text[: word.start()])
    if is_compared and not re.fullmatch(r" (?:level|threshold|accuracy) of ", between):
        return False
    is_given = re.search(r"(?:\b(?:of|was|is|at|to|be)|[=:(]) ?$", between)
    is_of_another = re.search(
        r". accuracy (?:of|was) $|\bmean|averag|%\)? (?!CI|conf|sig)", between
    )
    return bool(is_given and not is_of_another)


def _corrected(
    printed: str, classes: int, trials: re.Match[str], alphas: list[re.Match[str]]
) -> Iterator[Claim]:
    n = str(whole(trials["n"]))
    totals = [[n, str(classes)], [n]] if trials["each"] else [[n]]
    # "30 trials each" may be each person's, unless the sentence names the classes.
    before = trials.string[max(trials.start() - 24, 0) : trials.start()]
    if trials["each"] and re.search(r"class|condition|task", f"{trials['each']} {before}"):
        totals = totals[:1]
    for factors in totals:
        for p in map(_alpha, alphas[:1]) if alphas else ("0.05", "0.01"):
            yield {
                "says": f"Chance level for {classes} classes and {' × '.join(factors)} trials (%)",
                "printed": printed,
                "chance": {"trials": factors, "classes": str(classes), "p": p},
            }


def _alpha(found: re.Match[str]) -> str:
    percent = float(decimal(found["percent"] or found["tail"] or found["level"] or "0"))
    return found["p"] or f"{(100 - percent if found['level'] else percent) / 100:.6g}"


def choices_in(text: str) -> list[int]:
    def count(found: re.Match[str]) -> int:
        if found["rows"]:
            return int(found["rows"]) * int(found["columns"])
        return 2 if found["binary"] else whole(found["n"] or found["named"])

    return [n for n in dict.fromkeys(map(count, _CHOICES.finditer(text))) if n > 1]


def bit_rates_in(text: str) -> Iterator[Found | Unread]:
    is_named = re.search(r"ITR|(?i:transfer rate|bit.?rate)", text)  # bpm is a pulse too
    rates = [rate for rate in _RATE.finditer(text) if is_named or not rate["short"]]
    if not rates:
        return
    accuracies, times = list(_PERCENTAGE.finditer(text)), list(_TIME.finditer(text))
    named = [int(n) for n in re.findall(r"\b[NM] ?= ?([0-9]{1,4})\b", text)]
    choices, rate = choices_in(text) or named, rates[0]
    if {len(rates), len(accuracies), len(choices), len(times)} != {1}:
        why = "a bit rate without one accuracy, one number of choices and one time"
        yield from (Unread(one.span(), why) for one in rates)
        return
    time = decimal(times[0]["value"])
    if times[0]["pace"]:
        seconds = [f"{60 / max(float(time), 1e-6):.6g}"]
    else:
        seconds = [time, "0.001000000000"] if times[0]["ms"] else [time]
    is_per_second = rate["unit"] in ("s", "sec")
    accuracy = decimal(accuracies[0]["value"])
    check = {"accuracy": f"{accuracy}%", "choices": str(choices[0])}
    claim = {
        "says": f"Bit rate (bits/{'s' if is_per_second else 'min'})",
        "printed": decimal(rate["value"] or rate["short"]),
        "itr": {
            **check,
            "seconds": seconds + ["60"] * is_per_second,
            **({"averaged": "true"} if _AVERAGED.search(text) else {}),
        },
    }
    doubt = ""
    if not _WHOLE_TIME.search(text) or re.search("exclud|without|plus|pause|gaze shift", text):
        doubt = "the time may leave out the pause between selections"
    elif not choices_in(text):
        doubt = "N may not be the number of choices"
    elif _EXTREME.search(text):
        doubt = "the accuracy and the bit rate may not belong together"
    yield Found("itr", rate.span(), [claim], doubt)
