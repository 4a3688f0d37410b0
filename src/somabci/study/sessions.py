"""A session: the runs that one person recorded in one sitting."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field

from somabci.common.config_model import Model
from somabci.common.labels import label

DataKind = Literal["recorded", "simulated", "scores"]
BIDS_ROOT = Path("data", "bids")
LINKS_ROOT = Path("data", "links")
DOWNLOADS = Path("data", "downloads")


class RunFile(Model):
    run: str
    path: str


class Participant(Model):
    age: float | None = None
    sex: Literal["F", "M", "O"] | None = None
    handedness: Literal["L", "R", "A"] | None = None


class Session(Model):
    cohort: str
    subject: str
    session: str
    person: str
    runs: tuple[RunFile, ...] = ()
    participant: Participant = Field(default_factory=Participant)
    in_place: bool = False  # its runs are in a BIDS data set of the user's

    @classmethod
    def of(
        cls, cohort: str, population: str | None, subject: str, session: str, **more: Any
    ) -> Self:
        """A cohort without a population is its own."""
        person = f"{population or cohort}/{subject}"
        return cls(cohort=cohort, subject=subject, session=session, person=person, **more)

    @property
    def stem(self) -> str:
        return f"sub-{label(self.subject)}_ses-{label(self.session)}"

    @property
    def bids_folder(self) -> Path:
        return BIDS_ROOT.joinpath(self.cohort, *self.stem.split("_"))

    @property
    def stored(self) -> Path:
        """What a session job reads."""
        return LINKS_ROOT / self.cohort / f"{self.stem}.json" if self.in_place else self.bids_folder


def participants_of(sessions: Iterable[Session]) -> list[Participant]:
    """One for each person, with the first value that any of their subjects has for each trait."""
    known: dict[str, dict[str, Any]] = {}
    for session in sessions:
        stated = session.participant.model_dump(exclude_none=True)
        known[session.person] = stated | known.get(session.person, {})
    return [Participant(**traits) for traits in known.values()]
