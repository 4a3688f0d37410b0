"""A claims file: what a paper prints, where, and how each number follows from others."""

from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from somabci.audit.check_arguments import Checks, Key, Operand, Operands, Text, as_list
from somabci.audit.printed import Printed, split_spread
from somabci.common.config_model import Id, Model, Name


def _with_spread(text: str) -> str:
    split_spread(text)
    return text


def _number(text: str) -> str:
    Printed.parse(text)
    return text


Number = Annotated[str, AfterValidator(_number)]


class Derived(Checks):
    """A step of arithmetic that the paper does not print."""

    @model_validator(mode="after")
    def _has_one_formula(self) -> Self:
        if len(self.checks()) != 1:
            raise ValueError("needs exactly one formula, such as sum: [a, b]")
        return self


class Note(Checks):
    says: Text


class Reading(Checks):
    """Another way to understand the paper, which its text allows."""

    says: Text

    @model_validator(mode="after")
    def _has_a_check(self) -> Self:
        if not self.checks():
            raise ValueError("needs a check; put a plain remark under 'notes'")
        return self


class Binding(Model):
    """Where a study's results hold the same quantity."""

    table: Id
    column: Name | None = None  # without it, the table is named and nothing is compared
    arm: Name | None = None  # selects this arm's rows, and needs only this arm's cohorts
    where: Mapping[Name, Text] = Field(default_factory=dict)
    take: Literal["value", "mean", "sd", "count", "max", "min"] = "value"
    provided: Mapping[Name, Number] = Field(default_factory=dict)
    match: Annotated[tuple[Key, ...], BeforeValidator(as_list)] = ()
    within: float = Field(0, ge=0)
    result: bool = True  # False for a head count or a setting
    requires: Operands = ()  # the claims that must be within their tolerances too


def _as_notes(notes: Any) -> Any:
    if not isinstance(notes, list | str):
        return notes
    return [{"says": note} if isinstance(note, str) else note for note in as_list(notes)]


class Claim(Checks):
    says: Text
    at: Text
    quote: Text | None = None
    printed: Annotated[str, AfterValidator(_with_spread)] | None = None
    notes: Annotated[tuple[Note, ...], BeforeValidator(_as_notes)] = ()
    readings: tuple[Reading, ...] = ()
    data: Binding | None = None
    no_table: Text | None = None  # why no table of results can test it

    @model_validator(mode="after")
    def _checks_have_a_number(self) -> Self:
        if self.printed is None and (self.checks() or (self.data and self.data.column)):
            raise ValueError("has a check but nothing to check; add 'printed'")
        if self.readings and not self.checks():
            raise ValueError("has other 'readings' but no first one; add a check to the claim")
        return self


class Distribution(Model):
    """Shares, in percent, of groups that together make up the whole."""

    says: Text
    at: Text
    quote: Text | None = None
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
    no_table: Text | None = None


class Table(Model):
    says: Text
    at: Text
    quote: Text | None = None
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
            repeated = Counter(ids).most_common(1)[0][0]
            raise ValueError(f"the id '{repeated}' is used in two sections; rename one")
        return self
