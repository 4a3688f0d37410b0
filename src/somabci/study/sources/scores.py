"""A cohort that is a table of accuracies, with no EEG."""

from typing import Literal

from pydantic import Field

from somabci.common.config_model import Model, Name, Names

MOST_TRIALS = 100_000


class ScoresSource(Model):
    kind: Literal["scores"]
    path: Name
    sheet: Name | None = None
    where: dict[Name, Names] = Field(default_factory=dict)
    bands: Names | None = None
    scale: Literal["percent", "fraction"] | None = None
    n_trials: int | None = Field(None, ge=2, le=MOST_TRIALS)
