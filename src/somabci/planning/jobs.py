"""What a rule hands to a step: its slice of the config, whose change reruns the job."""

from typing import Generic, TypeVar

from somabci.config.base import Model
from somabci.config.cohort import Cohort
from somabci.planning.sessions import Session

_Settings = TypeVar("_Settings", bound=Model)


class Conversion(Model):
    cohort: Cohort
    session: Session


class Analysis(Model, Generic[_Settings]):
    classes: tuple[str, ...]
    settings: _Settings
