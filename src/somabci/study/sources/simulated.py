"""`kind: simulated`, and a cohort's `stand_in`: the people, the cap and a trial's timing."""

from collections.abc import Collection
from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from somabci.common.config_model import Interval, Name, Names
from somabci.study.sessions import Session
from somabci.study.sources.source import Found, Search, Source


class Design(Source):
    """What every simulated paradigm states."""

    kind: Literal["simulated"] = "simulated"
    subjects: Names
    sessions: int = Field(1, ge=1, le=100)
    sfreq: float = Field(250, ge=64, le=4096)
    effect: float = Field(1, ge=0, le=1)
    seed: int = Field(0, ge=0)

    def find(self, search: Search) -> Found:
        sessions = tuple(
            Session.of(search.cohort, search.population, subject, str(number + 1))
            for subject in self.subjects
            for number in range(self.sessions)
        )
        return Found("simulated", sessions)

    def for_session(self, session: Session) -> Self:
        return self.model_copy(update={"subjects": (session.subject,)})

    def check_events(self, events: Collection[str]) -> None:
        """Raise ValueError if the design does not fit the cohort's classes."""


class OscillatoryDesign(Design):
    """Cued trials in which attention to a hand lowers mu and beta power."""

    paradigm: Literal["oscillatory"] = "oscillatory"
    cap: Literal["quickcap-62", "nautilus-32", "motor-8"] = "quickcap-62"
    runs: int = Field(4, ge=1, le=100)
    trials_per_class: int = Field(80, ge=1, le=5000)
    hands: dict[Name, Literal["left", "right", "both", "none"]] = Field(
        {"left": "left", "right": "right"}, min_length=1
    )
    burst: float = Field(-2, ge=-3, lt=0)
    task: float = Field(5, ge=1, le=60)
    pause: Interval = (1.5, 3.5)

    converter: ClassVar[str] = "somabci.study.simulation.oscillatory"

    def check_events(self, events: Collection[str]) -> None:
        if set(self.hands) != set(events):
            raise ValueError(
                f"'hands' names {sorted(self.hands)} but 'events' names "
                f"{sorted(events)}; give both the same classes"
            )

    @model_validator(mode="after")
    def _trials_fit(self) -> Self:
        if self.trials_per_class % self.runs:
            raise ValueError("trials_per_class must be a multiple of runs")
        if self.pause[0] < 0:
            raise ValueError("a pause cannot be negative")
        return self
