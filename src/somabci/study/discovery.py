"""Which sessions a cohort has, and whether they are recorded or simulated."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from somabci.common.errors import UserError
from somabci.study.absent_recordings import find_with_none_absent, known_exclusions
from somabci.study.cohort import Cohort
from somabci.study.exclusions import without_excluded
from somabci.study.ownership import check_own_folder
from somabci.study.participants import with_participants
from somabci.study.sessions import DataKind, Session
from somabci.study.sources.source import Search
from somabci.study.used_recordings import UsedCohort


@dataclass(frozen=True)
class Discovery:
    cohort: Cohort
    search: Search
    data: DataKind
    sessions: tuple[Session, ...]
    is_stand_in: bool


def discover(search: Search, cohort: Cohort, earlier: Sequence[UsedCohort] = ()) -> Discovery:
    """`earlier` is what each study that has run used of this cohort."""
    source = cohort.source
    found, is_stand_in = find_with_none_absent(search, cohort, earlier), False
    if not found.sessions:
        if not (cohort.stand_in and source.is_waiting_for_files(search)):
            raise UserError(
                f"{search.config_file}: no file matches its source. "
                "Check its path; relative paths start at the work folder."
            )
        found, is_stand_in = cohort.stand_in.find(search), True
    known = known_exclusions(cohort, earlier)
    sessions = without_excluded(search.config_file, found.sessions, cohort.exclude, known)
    if cohort.participants:
        sessions = with_participants(sessions, search.path(cohort.participants), cohort.population)
    elif table := source.participants_table(search):
        sessions = with_participants(sessions, table, cohort.population, strict=False)
    if source.is_converted:
        files = (Path(run.path) for session in found.sessions for run in session.runs)
        check_own_folder(search.root, search.cohort, files)
    return Discovery(cohort, search, found.data, sessions, is_stand_in)
