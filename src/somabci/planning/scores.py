"""The sessions in a table of accuracies."""

from pathlib import Path

from somabci.config.cohort import Cohort
from somabci.planning.sessions import Session


def score_sessions(root: Path, name: str, cohort: Cohort) -> tuple[Session, ...]:
    raise NotImplementedError
