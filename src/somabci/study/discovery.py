"""Which sessions a cohort has once its exclusions are out, and whether they are recorded."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from somabci.common.errors import UserError, suggest
from somabci.common.labels import check_case
from somabci.study.bids_dataset import check_own_folder
from somabci.study.cohort import Cohort, Exclusion
from somabci.study.participants import with_participants
from somabci.study.sessions import DataKind, Session
from somabci.study.sources.source import Search
from somabci.study.used_recordings import UsedCohort, find_with_none_absent, known_exclusions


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
    if source.has_eeg:
        _check_ids(search.config_file, sessions)
    if cohort.participants:
        sessions = with_participants(sessions, search.path(cohort.participants), cohort.population)
    elif table := source.participants_table(search):
        sessions = with_participants(sessions, table, cohort.population, strict=False)
    if source.is_converted:
        files = (Path(run.path) for session in found.sessions for run in session.runs)
        check_own_folder(search.root, search.cohort, files)
    return Discovery(cohort, search, found.data, sessions, is_stand_in)


def _check_ids(origin: str, sessions: Sequence[Session]) -> None:
    mend = "Rename the files of one, or leave it out with 'exclude'."
    check_case(origin, "subjects", (session.subject for session in sessions), mend)
    check_case(origin, "sessions", (session.session for session in sessions), mend)
    for session in sessions:
        place = f"{origin}: subject {session.subject}, session {session.session}"
        check_case(place, "runs", (run.run for run in session.runs), mend)


def without_excluded(
    origin: str,
    sessions: Sequence[Session],
    exclusions: Sequence[Exclusion],
    known: Collection[Exclusion] = (),
) -> tuple[Session, ...]:
    """The `known` exclusions name a recording of an earlier run, which may now be absent."""
    for exclusion in exclusions:
        if exclusion not in known:
            _check_matches(origin, sessions, exclusion)
    kept = []
    for session in sessions:
        dropped = {exclusion.run for exclusion in exclusions if _covers(exclusion, session)}
        runs = tuple(run for run in session.runs if run.run not in dropped)
        if None not in dropped and (runs or not session.runs):
            kept.append(session.model_copy(update={"runs": runs}))
    if not kept:
        raise UserError(f"{origin}: 'exclude' leaves no session. Take the cohort out of the study.")
    return tuple(kept)


def _covers(exclusion: Exclusion, session: Session) -> bool:
    return exclusion.subject == session.subject and exclusion.session in (None, session.session)


def _check_matches(origin: str, sessions: Sequence[Session], exclusion: Exclusion) -> None:
    """A mistyped id would keep the bad recording in, while the report lists it as left out."""
    own = [session for session in sessions if session.subject == exclusion.subject]
    covered = [session for session in own if _covers(exclusion, session)]
    for key, found in (
        ("subject", {session.subject for session in sessions}),
        ("session", {session.session for session in own}),
        ("run", {run.run for session in covered for run in session.runs}),
    ):
        if (wanted := getattr(exclusion, key)) is not None and wanted not in found:
            whose = "" if key == "subject" else f" of subject '{exclusion.subject}'"
            raise UserError(
                f"{origin}: 'exclude' names {key} '{wanted}'{whose}, but there is none. "
                f"{suggest(wanted, found)} Correct the entry, or remove it."
            )
