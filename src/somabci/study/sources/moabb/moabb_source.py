"""A cohort's `source` for a MOABB data set, and the sessions that it has."""

from collections.abc import Collection
from typing import Annotated, ClassVar, Literal

from pydantic import Field, field_validator

from somabci.common.config_model import Names
from somabci.common.errors import UserError
from somabci.common.labels import natural_order
from somabci.common.wording import listed
from somabci.study.sessions import Session
from somabci.study.sources.file_runs import group_runs
from somabci.study.sources.moabb.fetched_runs import Description, FetchedRuns, Request
from somabci.study.sources.patterns import Match
from somabci.study.sources.source import Found, Search, Source


class MoabbSource(Request, Source):
    kind: Literal["moabb"]
    subjects: Annotated[tuple[int, ...], Field(min_length=1)] | None = None
    sessions: Names | None = None
    runs: Names | None = None

    converter: ClassVar[str] = "somabci.study.sources.moabb.moabb_runs"

    @field_validator("subjects")
    @classmethod
    def _each_once(cls, subjects: tuple[int, ...] | None) -> tuple[int, ...] | None:
        return subjects and tuple(dict.fromkeys(subjects))

    def fetch(self, search: Search, left_out: Collection[str], dry_run: bool) -> Collection[str]:
        store = FetchedRuns(search.root, self)
        description = self.describe(search)
        wanted = [n for n in self._subjects(search, description) if str(n) not in left_out]
        if all(store.is_current(subject, not dry_run) for subject in wanted):
            return ()
        from somabci.study.sources.moabb.fetch_subjects import announce, fetch_subjects

        needed = [subject for subject in wanted if not store.is_current(subject)]
        announce(search, self, description, needed, dry_run)
        if not dry_run:
            fetch_subjects(search, store, needed)
        return [str(subject) for subject in needed if store.runs(subject) is None]

    def find(self, search: Search) -> Found:
        """A subject who is not fetched has the sessions that MOABB states, without runs."""
        store = FetchedRuns(search.root, self)
        description = self.describe(search)
        expected = self.sessions or [str(number) for number in range(description.n_sessions)]
        sessions: list[Session] = []
        by_subject = {n: store.runs(n) for n in self._subjects(search, description)}
        for subject, runs in by_subject.items():
            own = str(subject)
            if runs is None:
                sessions += [Session.of(search.cohort, search.population, own, s) for s in expected]
                continue
            chosen = [
                Match(store.folder_of(subject) / run.file, own, run.session, run.run)
                for run in runs
                if run.session in (self.sessions or [run.session])
                and run.run in (self.runs or [run.run])
                # Some runs of a data set hold only other classes, such as both feet.
                and not (search.markers and set(search.markers).isdisjoint(run.markers))
            ]
            sessions += group_runs(search, chosen)
        fetched = [run for runs in by_subject.values() for run in runs or ()]
        if fetched:
            _check_ids(search, "session", self.sessions, {run.session for run in fetched})
            _check_ids(search, "run", self.runs, {run.run for run in fetched})
        self._check_nobody_is_lost(search, by_subject, sessions)
        return Found(description.data, tuple(sessions))

    def describe(self, search: Search) -> Description:
        if stored := FetchedRuns(search.root, self).description():
            return stored
        from somabci.study.sources.moabb.catalogue import describe

        return describe(self, search.config_file)

    def _subjects(self, search: Search, description: Description) -> tuple[int, ...]:
        known = description.subjects
        if unknown := [str(subject) for subject in self.subjects or () if subject not in known]:
            raise UserError(
                f"{search.config_file}: {self.dataset} has no subject {listed(unknown)}. It has "
                f"{len(known)}, from {min(known)} to {max(known)}. Correct 'subjects'."
            )
        return self.subjects or known

    def _check_nobody_is_lost(
        self, search: Search, subjects: Collection[int], sessions: list[Session]
    ) -> None:
        found = {session.subject for session in sessions}
        if lost := [str(subject) for subject in subjects if str(subject) not in found]:
            raise UserError(
                f"{search.config_file}: subject {listed(lost)} of {self.dataset} has no run that "
                "fits 'sessions', 'runs' and 'events'. Change these, or list the other "
                f"'subjects'. Its markers are: {', '.join(self.describe(search).events)}."
            )


def _check_ids(search: Search, key: str, wanted: Collection[str] | None, found: set[str]) -> None:
    if absent := [own for own in wanted or () if own not in found]:
        raise UserError(
            f"{search.config_file}: no subject has {key} {listed(absent)}. Found: "
            f"{listed(sorted(found, key=natural_order), most=30)}. Correct '{key}s'."
        )
