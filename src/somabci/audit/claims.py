"""A claims file: what a paper prints, where, and how each number follows from others."""

import unicodedata
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from somabci.audit.printed import Printed, split_spread
from somabci.common.config_model import Id, Model, Name


def _tidy(text: Any) -> Any:
    """Text pasted from a PDF brings line breaks, soft hyphens and zero-width marks."""
    if not isinstance(text, str):
        return text
    return " ".join("".join(c for c in text if unicodedata.category(c) != "Cf").split())


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _with_spread(text: str) -> str:
    split_spread(text)
    return text


def _number(text: str) -> str:
    Printed.parse(text)
    return text


Text = Annotated[Name, BeforeValidator(_tidy)]
Key = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_-]{0,63}$")]
Number = Annotated[str, AfterValidator(_number)]
# A number, which is exact, or the id of a claim, a derived value, a cell or a column.
Operand = Text
Operands = Annotated[tuple[Operand, ...], BeforeValidator(_listed), Field(max_length=200)]
Several = Annotated[Operands, Field(min_length=1)]
Pair = tuple[Operand, Operand]


class Share(Model):
    of: Several  # multiplied
    count: Operands = ()  # added; without it, the nearest whole count


class Chance(Model):
    trials: Several
    classes: Operand
    p: float = Field(0.01, gt=0, lt=0.5)
    sides: int = Field(2, ge=1, le=2)


class Itr(Model):
    accuracy: Operand
    choices: Operand
    seconds: Several


class PValue(Model):
    test: Literal["t", "F", "r", "chi2", "z"]
    statistic: Operand
    df: Operands = ()
    sides: int = Field(2, ge=1, le=2)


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
    round_up: Operand | None = None
    square: Operand | None = None
    share: Share | None = None
    grim: Several | None = None
    between: Pair | None = None
    within_groups: Key | None = None
    mean: Operand | None = None
    sd: Operand | None = None
    chance: Chance | None = None
    itr: Itr | None = None
    p_value: PValue | None = None
    fisher: Fisher | None = None
    welch: Welch | None = None
    wilcoxon: Pair | None = None
    cohen_d: Pair | None = None
    power: Pair | None = None

    def checks(self) -> dict[str, Any]:
        given = {name: getattr(self, name) for name in Checks.model_fields}
        return {name: arguments for name, arguments in given.items() if arguments is not None}


class Derived(Checks):
    """A step of arithmetic that the paper does not print."""

    @model_validator(mode="after")
    def _has_one_formula(self) -> Self:
        if len(self.checks()) != 1:
            raise ValueError("needs exactly one formula, such as sum: [a, b]")
        return self


class Note(Checks):
    says: Text


class Binding(Model):
    """Where a study's results hold the same quantity."""

    table: Id
    column: Name
    arm: Name | None = None  # selects this arm's rows, and needs only this arm's cohorts
    where: Mapping[Name, Text] = Field(default_factory=dict)
    take: Literal["value", "mean", "sd", "count", "max", "min"] = "value"
    provided: Mapping[Name, Number] = Field(default_factory=dict)
    match: Annotated[tuple[Key, ...], BeforeValidator(_listed)] = ()
    within: float = Field(0, ge=0)


def _as_notes(notes: Any) -> Any:
    if not isinstance(notes, list | str):
        return notes
    return [{"says": note} if isinstance(note, str) else note for note in _listed(notes)]


class Claim(Checks):
    says: Text
    at: Text
    printed: Annotated[str, AfterValidator(_with_spread)] | None = None
    notes: Annotated[tuple[Note, ...], BeforeValidator(_as_notes)] = ()
    data: Binding | None = None

    @model_validator(mode="after")
    def _checks_have_a_number(self) -> Self:
        if self.printed is None and (self.checks() or self.data):
            raise ValueError("has a check but nothing to check; add 'printed'")
        return self


class Distribution(Model):
    """Shares, in percent, of groups that together make up the whole."""

    says: Text
    at: Text
    of: Operand
    shares: Mapping[Key, Number] = Field(min_length=2)
    edges: Operands = ()  # of the groups, in the order of the shares
    data: Binding | None = None

    @model_validator(mode="after")
    def _edges_fit(self) -> Self:
        if self.edges and len(self.edges) != len(self.shares) + 1:
            raise ValueError(f"{len(self.shares)} groups need {len(self.shares) + 1} 'edges'")
        return self


class Column(Checks):
    says: Text
    text: bool = False
    data: Binding | None = None


class Table(Model):
    says: Text
    at: Text
    columns: Mapping[Key, Column] = Field(min_length=1)
    rows: Mapping[Key, tuple[Text | None, ...]] = Field(min_length=1)

    @model_validator(mode="after")
    def _rows_fit(self) -> Self:
        for row, cells in self.rows.items():
            if len(cells) != len(self.columns):
                raise ValueError(
                    f"row '{row}' has {len(cells)} cells for {len(self.columns)} columns; "
                    "write ~ for an empty cell, and quote text that holds a comma"
                )
        return self


class HeadlineEntry(Model):
    accuracy: Key
    people: Operand
    choices: Operand
    trials: Operand | None = None
    corrected_chance: Operand | None = None
    itr: Operand | None = None
    illiterate: Operand | None = None


class ClaimsFile(Model):
    version: int = Field(1, ge=1, le=1)
    title: Text | None = None
    citation: Text | None = None
    transcription: Text | None = None
    alpha: float = Field(0.05, gt=0, lt=1)
    # The paper's own data: the sessions of each cohort, by arm.
    cohorts: Mapping[Name, Mapping[Id, int]] = Field(default_factory=dict)
    headlines: Mapping[Name, HeadlineEntry] = Field(default_factory=dict)
    derived: Mapping[Key, Derived] = Field(default_factory=dict)
    tables: Mapping[Key, Table] = Field(default_factory=dict)
    distributions: Mapping[Key, Distribution] = Field(default_factory=dict)
    claims: Mapping[Key, Claim] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _ids_are_distinct(self) -> Self:
        ids = [*self.tables, *self.distributions, *self.claims]
        if not ids:
            raise ValueError("holds no claim; list some under 'claims'")
        ids += self.derived
        if len(set(ids)) < len(ids):
            repeated = next(name for name in ids if ids.count(name) > 1)
            raise ValueError(f"the id '{repeated}' is used in two sections; rename one")
        return self
