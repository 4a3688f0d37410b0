"""A cohort that is a table of accuracies, with no EEG."""

from typing import Literal

from somabci.config.base import Model, Name


class ScoresSource(Model):
    kind: Literal["scores"]
    path: Name
