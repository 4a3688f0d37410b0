"""What a session job is given: only its own settings, so that no other change reruns it."""

from typing import Generic, TypeVar

from somabci.common.config_model import Model

_Settings = TypeVar("_Settings", bound=Model)


class SessionJob(Model, Generic[_Settings]):
    classes: tuple[str, ...]
    settings: _Settings
