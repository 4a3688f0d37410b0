"""The part of a cohort's config that one session's BIDS files depend on."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import SerializeAsAny

from somabci.common.config_model import Model
from somabci.study.cohort import Cohort
from somabci.study.config_models import ConfigModels
from somabci.study.sessions import Participant, Session


class Conversion(Model):
    cohort: SerializeAsAny[Cohort]
    session: Session

    @classmethod
    def parse(cls, content: Mapping[str, Any], models: ConfigModels) -> Self:
        session = Session.model_validate(content["session"])
        return cls(cohort=models.cohort(content["cohort"], session.cohort), session=session)

    @classmethod
    def of(cls, cohort: Cohort, session: Session) -> Self:
        """Only what shapes this session's files: a new subject or title converts nothing again."""
        neutral: dict[str, Any] = dict.fromkeys(("title", "citation", "license", "participants"))
        neutral |= {"exclude": (), "population": None}
        for key in ("source", "stand_in"):
            if (source := getattr(cohort, key)) is not None:
                neutral[key] = source.for_session(session)
        # A simulated person's traits follow from who they are.
        person = "" if session.runs else session.person
        return cls(
            cohort=cohort.model_copy(update=neutral),
            session=session.model_copy(update={"person": person, "participant": Participant()}),
        )
