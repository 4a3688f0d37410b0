"""What every study states, whatever its analysis: arms of sets, each a cohort's classes."""

from collections.abc import Mapping, Sequence
from typing import ClassVar, Self

from pydantic import Field, model_validator

from somabci.common.config_model import CueSpan, Id, Model, Name, Names
from somabci.study.main_config import ReportSettings


class SetEntry(Model):
    cohort: Id
    classes: Names | None = None
    name: Name | None = None
    baseline: CueSpan | None = None


class Sample(Model):
    """A few people in place of all: first those who are in every arm, then some of each set."""

    in_all_arms: int = Field(6, ge=0)
    per_set: int = Field(3, ge=1)


class BaseStudy(Model):
    analysis: str
    version: int = Field(1, ge=1, le=1)
    title: Name | None = None
    citation: str | None = None
    extends: Id | None = None
    arms: Mapping[Name, Sequence[SetEntry]] = Field(min_length=1)
    sample: Sample | None = None
    # Kept out of study.json, so that a change of it reruns no table.
    report: ReportSettings = Field(default_factory=ReportSettings, exclude=True)

    needs_eeg: ClassVar[bool] = True  # or else tables of accuracies can be its cohorts

    @property
    def seed(self) -> int | None:
        """The seed of its cross-validation folds."""
        return None

    @model_validator(mode="after")
    def _arms_have_sets(self) -> Self:
        for arm, entries in self.arms.items():
            if not entries:
                raise ValueError(f"arm '{arm}' is empty; list a cohort in it")
        return self

    def check_classes(self, classes: Sequence[str]) -> None:
        """Raise ValueError if the analysis cannot take a set with these classes."""
