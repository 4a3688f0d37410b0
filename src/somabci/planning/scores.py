"""The sessions in a table of accuracies."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.common.errors import UserError
from somabci.study.base_study import BaseStudy
from somabci.study.cohort import Cohort
from somabci.study.score_tables.score_reader import Score, ScoreTable, read_scores
from somabci.study.sessions import DataKind, Session
from somabci.study.sources.scores import ScoresSource


def score_path(root: Path, source: ScoresSource) -> Path:
    return root / Path(source.path).expanduser()


def score_table(root: Path, cohort: Cohort) -> ScoreTable:
    assert isinstance(cohort.source, ScoresSource)
    path = score_path(root, cohort.source)
    state = (path.stat().st_mtime_ns, path.stat().st_size) if path.is_file() else None
    return _read_once(path, cohort.source.model_dump_json(), state)


@lru_cache(maxsize=32)
def _read_once(path: Path, source: str, state: tuple[int, int] | None) -> ScoreTable:
    return read_scores(path, ScoresSource.model_validate_json(source))


def score_kind(table: ScoreTable) -> DataKind:
    """Accuracies of simulated sessions stay simulated."""
    return "simulated" if table.simulated else "scores"


def score_sessions(root: Path, name: str, cohort: Cohort) -> tuple[Session, ...]:
    scores = score_table(root, cohort).scores
    sessions = {(s.subject, s.session): session_of(s, name, cohort.population) for s in scores}
    return tuple(sessions.values())


def session_of(score: Score, cohort: str, population: str | None = None) -> Session:
    """A `person` as our own tables write it names its population already."""
    person = score.person or score.subject
    if not (score.person and "/" in person):
        person = f"{population or cohort}/{person}"
    return Session(cohort=cohort, subject=score.subject, session=score.session, person=person)


def arm_of(table: ScoreTable, arm: str, only_use: bool = True) -> ScoreTable:
    """The rows for one arm of a study. A table with one arm, used in one, needs no names."""
    arms = list(dict.fromkeys(score.arm for score in table.scores))
    own = [score for score in table.scores if (score.arm or "").casefold() == arm.casefold()]
    if not own and not (only_use and len(arms) == 1):
        found = ", ".join(filter(None, arms)) or "no such column"
        raise UserError(
            f"{table.path}: no row has '{arm}' under 'arm' (found: {found}). Call the arms the "
            "same in the table and the study, or choose rows with the cohort's 'where'."
        )
    rows: dict[tuple[str, str], int] = {}
    for score in own or table.scores:
        if (first := rows.setdefault((score.subject, score.session), score.row)) != score.row:
            raise UserError(
                f"{table.path}, row {score.row}: the same subject and session as row {first}, in "
                "another set. Make each set a cohort, and choose its rows with 'where'."
            )
    return replace(table, scores=own or table.scores)


def sessions_in_arm(
    root: Path, study: BaseStudy, arm: str, name: str, cohort: Cohort, sessions: Sequence[Session]
) -> tuple[Session, ...]:
    """Those of a cohort's sessions that this arm has: all, unless the cohort is a table."""
    if not isinstance(cohort.source, ScoresSource):
        return tuple(sessions)
    origin = f"config/cohorts/{name}.yaml"
    if not isinstance(study, TwoClassStudy):
        raise UserError(f"{origin}: scores serve two-class studies only. Give it recordings.")
    uses = [own for own, entries in study.arms.items() for e in entries if e.cohort == name]
    if uses.count(arm) > 1:
        raise UserError(f"{origin}: entered twice in arm '{arm}'. Remove one entry.")
    table = arm_of(score_table(root, cohort), arm, only_use=len(uses) == 1)
    present = {(score.subject, score.session) for score in table.scores}
    if kept := tuple(s for s in sessions if (s.subject, s.session) in present):
        return kept
    raise UserError(f"{origin}: 'exclude' leaves nobody in arm '{arm}'. Take it out of that arm.")
