"""What an analysis tells the shared code about itself, and what its session jobs are given."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from somabci.common.config_model import Model
from somabci.report.sections import Section
from somabci.study.base_study import BaseStudy
from somabci.study.cohort import Cohort
from somabci.study.plan import Plan
from somabci.study.sessions import Session

if TYPE_CHECKING:
    from somabci.recordings.recording import Recording

EVENTS_NOTE = 'Each class and its markers. By run, write left: {"04": T1, "08": T2}.'
SurveyedRuns = Mapping[Session, Sequence["Recording"]]  # their markers and headers, no samples

_Settings = TypeVar("_Settings", bound=Model)


@dataclass(frozen=True)
class Proposal:
    """What `add-cohort` shows, checks and writes."""

    cohort: Mapping[str, Any]  # the file's whole content
    markers: Sequence[str]  # those that the files should have
    study_help: str  # comments that end the study's file
    markers_note: str = EVENTS_NOTE  # the comment above the key that explains the markers
    study: Mapping[str, Any] = field(default_factory=dict)  # settings that are not the default
    entry: Mapping[str, Any] = field(default_factory=dict)  # further keys of the study's one set
    summary: Sequence[str] = ()  # sentences on what was guessed


@dataclass(frozen=True)
class Analysis:
    """Each folder's registration.py holds one. Snakemake loads it, so it imports no numerics."""

    study: type[BaseStudy]  # its `analysis` field gives the name
    sections: Callable[[Plan], Iterable[Section]]  # the tables, figures and chapters of a study
    header_check: str  # a module with check_headers(runs, plan, entry)
    rules: tuple[str, ...]  # files in workflow/rules/
    cohort: type[Cohort] = Cohort
    # Whether `add-cohort` proposes it for a cohort with this content. The last that suits wins.
    suits: Callable[[Mapping[str, Any]], bool] = lambda cohort: False
    # A module with `propose(content, runs) -> Proposal`, and `hints(runs)` for the next command.
    # An analysis that can suit needs one.
    proposer: str | None = None
    # For a person's page: a module with `chapters(person_results)`, and the endings of the
    # sessions' files that it reads.
    person_chapters: str | None = None
    person_inputs: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return str(self.study.model_fields["analysis"].default)


class SessionJob(Model, Generic[_Settings]):
    classes: tuple[str, ...]
    settings: _Settings
