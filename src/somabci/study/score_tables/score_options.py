"""What a user can say about how to read a table of scores."""

from typing import Literal

from pydantic import Field

from somabci.common.config_model import Model, Name, Names
from somabci.study.score_tables.metric import MetricName

MOST_TRIALS = 100_000
MOST_CLASSES = 1000
Role = Literal[
    "subject", "accuracy", "arm", "set", "session", "n_trials", "correct", "band", "run", "person"
]


class ScoreOptions(Model):
    sheet: Name | None = None
    where: dict[Name, Names] = Field(default_factory=dict)
    columns: dict[Role, Names] = Field(default_factory=dict)
    bands: Names | None = None
    scale: Literal["percent", "fraction"] | None = None
    n_trials: int | None = Field(None, ge=2, le=MOST_TRIALS)
    metric: MetricName | None = None
    classes: int | None = Field(None, ge=2, le=MOST_CLASSES)
