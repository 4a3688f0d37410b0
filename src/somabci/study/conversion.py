"""What a rule hands to a step: its slice of the config, whose change reruns the job."""

from typing import Any, Generic, Self, TypeVar

from somabci.common.config_model import Model
from somabci.study.cohort import Cohort
from somabci.study.sessions import Participant, Session
from somabci.study.sources.simulated import Design

_Settings = TypeVar("_Settings", bound=Model)


class Conversion(Model):
    cohort: Cohort
    session: Session

    @classmethod
    def of(cls, cohort: Cohort, session: Session) -> Self:
        """Only what shapes this session's files: a new subject or title converts nothing again."""
        neutral: dict[str, Any] = dict.fromkeys(("title", "citation", "license", "participants"))
        neutral |= {"exclude": (), "population": None}
        for key in ("source", "stand_in"):
            if (source := getattr(cohort, key)) is not None:
                subjects = (session.subject,) if isinstance(source, Design) else None
                neutral[key] = source.model_copy(update={"subjects": subjects})
        # A simulated person's traits follow from who they are.
        person = "" if session.runs else session.person
        return cls(
            cohort=cohort.model_copy(update=neutral),
            session=session.model_copy(update={"person": person, "participant": Participant()}),
        )


class Analysis(Model, Generic[_Settings]):
    classes: tuple[str, ...]
    settings: _Settings
