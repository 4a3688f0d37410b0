"""What a paper says of its p-values: one-sided tests, corrections and resampling."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from somabci.audit.extraction.document import Sentence
from somabci.audit.extraction.finders.notation import statistics_in

# These are searched without hyphens and spaces, which a line break may put anywhere.
_ONE_SIDED = (
    r"(?:one|(?<!\d)1|single|right|left|upper|lower)tail|(?:one|(?<!\d)1)sided"
    r"|(?<!non)(?<!bi)directional(?:t?test|hyp)"
)
_CORRECTIONS = {
    "bonferroni": r"bonf",
    "holm": r"holm(?!es)(?<!stockholm)",
    "sidak": r"[sš]id[aá]k",
    "fdr": r"falsediscovery|benjamini|hochberg",
    "tukey": r"tukey(?!window)",
    "multiple": r"scheff[eé]|dunnett|dunn['’]?s|gameshowell|keuls|familywise|multiplecomparison"
    r"|multipletest|(?:corrected|adjusted)p(?:val|[=<>])|p_?\(?(?:corr(?!e[ls])|adj(?!a))",
    "greenhouse-geisser": r"geisser|sphericity",
    "huynh-feldt": r"huynh?(?:and)?feldt",
}
_ABBREVIATIONS = {"fdr": "FDR", "multiple": "FWER?|HSD", "greenhouse-geisser": "GGe?|G-G|ε ?="}
SPHERICITY = ("greenhouse-geisser", "huynh-feldt")
_NO_CORRECTION = re.compile(
    r"\b(?:no|not|without)(?: \w+){0,3} (?:\w+-)?(?:correct|adjust)|\bun(?:corrected|adjusted)",
    re.I,
)
_AFTER_THE_ANOVA = re.compile(r"post.?hoc|pair.?wise|t.tests", re.I)
_RESAMPLED = re.compile(r"permut|bootstrap|monte.carlo|randomi[sz]ation test|cluster", re.I)
_OF_P_VALUES = re.compile(r"\bp.values|\ball (?:\w+ )?tests|significance", re.I)
_BY_RANKS = re.compile(r"wilcoxon|whitney|signed.rank|rank.sum", re.I)


@dataclass(frozen=True)
class Declared:
    place: str = ""
    is_one_sided: bool = False
    corrections: tuple[str, ...] = ()
    is_for_pairs: bool = False  # the corrections are for the tests that follow an ANOVA
    is_resampled: bool = False
    is_ranked: bool = False  # a z may stand beside an exact p

    def __bool__(self) -> bool:
        return self.is_one_sided or bool(self.corrections) or self.is_resampled or self.is_ranked

    def arguments(self, test: str, df: Sequence[str]) -> dict[str, object]:
        """The keys of a `p_value` check."""
        is_omnibus = test == "F" and float(df[0]) > 1
        corrections = [
            name
            for name in self.corrections
            if (is_omnibus if name in SPHERICITY else not (is_omnibus and self.is_for_pairs))
        ]
        sides = {"sides": "1"} if self.is_one_sided else {}
        return {**sides, **({"correction": corrections} if corrections else {})}


@dataclass(frozen=True)
class Context:
    own: Declared  # in the sentence
    general: Sequence[Declared]  # in sentences that print no test, such as those of the methods
    elsewhere: Declared  # for the post-hoc tests that other sentences print


def contexts_of(sentences: Sequence[Sentence]) -> list[Context]:
    own = [_declared(sentence) for sentence in sentences]
    general: dict[Declared, Declared] = {}
    for sentence, declared in zip(sentences, own, strict=True):
        if declared and not any(one.df for one in statistics_in(sentence.text)):
            is_resampled = declared.is_resampled and bool(_OF_P_VALUES.search(sentence.text))
            declared = replace(declared, is_resampled=is_resampled)
            general.setdefault(replace(declared, place=""), declared)
    stated = [declared for declared in general.values() if declared]
    stated = [*stated[:8], *([_together(stated)] if len(stated) > 1 else [])]
    elsewhere = _together([declared for declared in own if declared.is_for_pairs])
    return [Context(declared, stated, elsewhere) for declared in own]


def _declared(sentence: Sentence) -> Declared:
    text = sentence.text
    packed = re.sub(r"[-–\s]", "", text.lower())
    corrections = [
        name
        for name, pattern in _CORRECTIONS.items()
        if re.search(pattern, packed)
        or (
            name in _ABBREVIATIONS
            and re.search(rf"(?<![A-Z])(?:{_ABBREVIATIONS[name]})(?![A-Z])", text)
        )
    ]
    if len(corrections) > 1 and "multiple" in corrections and corrections[0] != "multiple":
        corrections.remove("multiple")
    if _NO_CORRECTION.search(text) and len(re.findall("(?i)correct|adjust", text)) < 2:
        corrections = []
    is_one_sided = bool(re.search(_ONE_SIDED, packed))
    is_for_pairs = bool(corrections and _AFTER_THE_ANOVA.search(text))
    methods = bool(_RESAMPLED.search(text)), bool(_BY_RANKS.search(text))
    return Declared(sentence.place(0), is_one_sided, tuple(corrections), is_for_pairs, *methods)


def _together(several: Sequence[Declared]) -> Declared:
    return Declared(
        " and ".join(list(dict.fromkeys(one.place for one in several))[:3]),
        any(one.is_one_sided for one in several),
        tuple(dict.fromkeys(name for one in several for name in one.corrections)),
        all(one.is_for_pairs for one in several if set(one.corrections) - set(SPHERICITY)),
        any(one.is_resampled for one in several),
        any(one.is_ranked for one in several),
    )
