"""Leaving out the subjects, sessions and runs that a cohort excludes."""

from collections.abc import Collection, Sequence

from somabci.common.errors import UserError, suggest
from somabci.study.cohort import Exclusion
from somabci.study.sessions import Session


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
