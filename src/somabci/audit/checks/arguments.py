"""The checks that a claims file can ask for, and what each one takes."""

import unicodedata
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from somabci.common.config_model import Model, Name


def _tidy(text: Any) -> Any:
    """Text pasted from a PDF brings line breaks, soft hyphens and zero-width marks."""
    if not isinstance(text, str):
        return text
    return " ".join("".join(c for c in text if unicodedata.category(c) != "Cf").split())


def as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


Text = Annotated[Name, BeforeValidator(_tidy)]
Key = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_-]{0,63}$")]
# A number, or the id of a claim, a derived value, a cell or a column.
Operand = Text
Operands = Annotated[tuple[Operand, ...], BeforeValidator(as_list), Field(max_length=200)]
Several = Annotated[Operands, Field(min_length=1)]
Pair = tuple[Operand, Operand]
Sides = Annotated[int, Field(ge=1, le=2)] | None  # None where the paper does not say
Correction = Literal[
    "bonferroni", "holm", "sidak", "fdr", "tukey", "multiple", "greenhouse-geisser", "huynh-feldt"
]


class Share(Model):
    of: Several  # multiplied
    count: Operands = ()  # added; without it, the nearest whole count


class Chance(Model):
    trials: Several
    classes: Operand
    p: float = Field(0.01, gt=0, lt=0.5)
    sides: Sides = None


class Itr(Model):
    accuracy: Operand
    choices: Operand
    seconds: Several
    averaged: bool = False  # the accuracy and the rate are means over people


class Declared(Model):
    """What the paper says of how it made its p-values."""

    sides: Sides = None
    correction: Annotated[tuple[Correction, ...], BeforeValidator(as_list)] = ()
    tests: Operand | None = None  # the number that the correction is for


class PValue(Declared):
    test: Literal["t", "F", "r", "chi2", "Q", "z"]
    statistic: Operand
    df: Operands = ()


class IntervalP(Declared):
    estimate: Operand
    limits: Pair
    level: float = Field(95, ge=50, lt=100)
    no_effect: float | None = None  # without it 0, or 1 for a ratio
    df: Operand | None = None


class PairedP(Declared):
    columns: Pair
    test: Literal["t", "wilcoxon"] | None = None  # without it, either
    better: bool = False  # the paper says that the first column is the higher


class Effect(Model):
    kind: Literal["partial_eta2", "eta2", "dz", "d", "r"]
    statistic: Operand  # F for an η², and t for the others
    df: Several


class Kappa(Model):
    accuracy: Operand
    classes: Operand


class Fisher(Model):
    counts: Pair
    n: Pair


class Welch(Model):
    means: Pair
    n: Pair


class Checks(Model):
    same: Operand | None = None
    sum: Several | None = None
    difference: Pair | None = None
    product: Several | None = None
    ratio: Pair | None = None
    change: Pair | None = None
    round_up: Operand | None = None
    square: Operand | None = None
    share: Share | None = None
    grim: Several | None = None
    between: Pair | None = None
    within_groups: Key | None = None
    mean: Operand | None = None
    median: Operand | None = None
    highest: Operand | None = None
    sd: Operand | None = None
    sem: Operand | None = None
    chance: Chance | None = None
    itr: Itr | None = None
    kappa: Kappa | None = None
    effect: Effect | None = None
    paired_p: PairedP | None = None
    p_value: PValue | None = None
    interval: Pair | None = None
    interval_p: IntervalP | None = None
    fisher: Fisher | None = None
    welch: Welch | None = None
    wilcoxon: Pair | None = None
    paired_t: Pair | None = None
    pearson: Pair | None = None
    cohen_d: Pair | None = None
    power: Pair | None = None

    def checks(self) -> dict[str, Any]:
        given = {name: getattr(self, name) for name in Checks.model_fields}
        return {name: arguments for name, arguments in given.items() if arguments is not None}
