"""Scores by session, as they were read from one table or several."""

from dataclasses import dataclass, field
from pathlib import Path

from somabci.study.score_tables.metric import Metric


@dataclass
class Score:
    arm: str | None
    set: str | None
    subject: str
    session: str
    path: Path
    row: int
    by_band: dict[str | None, float] = field(default_factory=dict)  # None: the band is not given
    person: str | None = None
    n_trials: int | None = None
    n_classes: int | None = None
    chance: float | None = None
    nested_accuracy: float | None = None


@dataclass(frozen=True)
class ScoreTable:
    path: Path  # the first, of several
    scores: list[Score]
    has_bands: bool  # else a session has one score, perhaps with the name of its band
    simulated: bool
    metric: Metric
    readings: list[str]  # which column was taken for what, and who is taken to be who
    notes: list[str]
    ids_are_per_set: bool = False
    is_from_moabb: bool = False
    arms_share_ids: bool = False  # beyond doubt, by the table's layout
