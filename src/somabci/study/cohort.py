"""A cohort: one experiment's recordings and what their markers mean."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from somabci.analyses.p300.selections import P300Design, Selections
from somabci.common.config_model import EventName, Model, Name, Names
from somabci.recordings.reading import Reading
from somabci.study.sources.scores import ScoresSource
from somabci.study.sources.simulated import OscillatoryDesign

EVERY_RUN = "*"


class FilesSource(Model):
    kind: Literal["files"]
    pattern: Name
    runs: Names | None = None
    subjects: Names | None = None

    @field_validator("pattern")
    @classmethod
    def _names_a_subject(cls, pattern: str) -> str:
        if "{subject}" not in pattern:
            raise ValueError("must hold {subject} where the file's path gives the subject's id")
        return pattern


class BidsSource(Model):
    kind: Literal["bids"]
    root: Name
    task: Names | None = None
    runs: Names | None = None
    subjects: Names | None = None


class PhysionetSource(Model):
    kind: Literal["physionet"]
    runs: Annotated[tuple[Annotated[int, Field(ge=1, le=14)], ...], Field(min_length=1)]
    subjects: tuple[Annotated[int, Field(ge=1, le=109)], ...] | None = None
    folder: Name | None = None


def _by_run(markers: Any) -> Any:
    return markers if isinstance(markers, dict) else {EVERY_RUN: markers}


def _with_paradigm(design: Any) -> Any:
    return {"paradigm": "oscillatory"} | design if isinstance(design, dict) else design


Simulation = Annotated[
    OscillatoryDesign | P300Design, Field(discriminator="paradigm"), BeforeValidator(_with_paradigm)
]
Source = Annotated[
    FilesSource | BidsSource | PhysionetSource | ScoresSource | Simulation,
    Field(discriminator="kind"),
]
MarkersByRun = Annotated[dict[Name, Names], BeforeValidator(_by_run)]


class Exclusion(Model):
    """A subject, or one of their sessions or runs, that is left out."""

    subject: Name
    session: Name | None = None
    run: Name | None = None
    reason: Name


class Cohort(Model):
    version: int = Field(1, ge=1, le=1)
    title: Name | None = None
    citation: str | None = None
    license: Name | None = None
    source: Source
    stand_in: Simulation | None = None
    population: Name | None = None
    participants: Name | None = None
    exclude: tuple[Exclusion, ...] = ()
    events: dict[EventName, MarkersByRun] = Field(default_factory=dict)
    selections: Selections | None = None
    reading: Reading = Field(default_factory=Reading)
    task: str = Field("bci", pattern=r"^[A-Za-z0-9]{1,40}$")
    device: Name | None = None
    reference: Name | None = None
    ground: Name | None = None
    mains: float | None = Field(None, gt=0)

    @model_validator(mode="after")
    def _design_fits_events(self) -> Self:
        if not (self.events or self.selections or isinstance(self.source, ScoresSource)):
            raise ValueError("'events' is missing; add it, as in events: {left: T1, right: T2}")
        self._check_markers_are_distinct()
        for design in (self.source, self.stand_in):
            if isinstance(design, OscillatoryDesign) and set(design.hands) != set(self.events):
                raise ValueError(
                    f"'hands' names {sorted(design.hands)} but 'events' names "
                    f"{sorted(self.events)}; give both the same classes"
                )
        return self

    def _check_markers_are_distinct(self) -> None:
        for run in {run for by_run in self.events.values() for run in by_run}:
            class_of: dict[str, str] = {}
            for name, markers in self.markers(run).items():
                for marker in markers:
                    if (other := class_of.setdefault(marker, name)) != name:
                        raise ValueError(
                            f"'events' gives marker '{marker}' to both '{other}' and '{name}'; "
                            "give it to one class, or say in which runs it means which"
                        )

    def markers(self, run: str) -> dict[str, tuple[str, ...]]:
        """The markers of each class that occurs in this run."""
        found = {
            name: by_run.get(run, by_run.get(EVERY_RUN)) for name, by_run in self.events.items()
        }
        return {name: markers for name, markers in found.items() if markers}
