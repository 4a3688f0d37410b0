"""`kind: moabb`: a MOABB data set, and its runs in data/downloads/moabb/, which need no MOABB."""

import hashlib
import json
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, field_validator

from somabci.common.checksums import Checksums
from somabci.common.config_model import Model, Names
from somabci.common.deferred import deferred_imports
from somabci.common.errors import UserError
from somabci.common.labels import natural_order
from somabci.common.storage import read_state, write_state
from somabci.common.wording import listed
from somabci.study.sessions import DOWNLOADS, DataKind, Session
from somabci.study.sources.patterns import Match, group_runs
from somabci.study.sources.source import Converter, Found, Search, Source

with deferred_imports():
    from somabci.study.sources.moabb.runs import runs_to_write

MOABB_ROOT = DOWNLOADS / "moabb"
_RUNS_FILE = "runs.json"
_LARGEST_OPTION = 100_000  # FakeDataset makes as many subjects and seconds as it is asked for


class Description(Model):
    """What MOABB states about a data set without any of its files."""

    moabb: str  # its version
    subjects: tuple[int, ...]
    n_sessions: int  # per subject; some subjects may have more or fewer
    events: tuple[str, ...]
    interval: tuple[float, float]  # seconds from the files' own marker
    data: DataKind
    citation: str | None
    license: str | None
    mains: float | None

    @property
    def window(self) -> tuple[float, float]:
        """The interval in our time, as MOABB moves each marker to its start."""
        return 0.0, round(self.interval[1] - self.interval[0], 6)


class FetchedRun(Model):
    session: str
    run: str
    file: str
    markers: tuple[str, ...]


def _check_ids(search: Search, key: str, wanted: Collection[str] | None, found: set[str]) -> None:
    if absent := [own for own in wanted or () if own not in found]:
        raise UserError(
            f"{search.config_file}: no subject has {key} {listed(absent)}. Found: "
            f"{listed(sorted(found, key=natural_order), most=30)}. Correct '{key}s'."
        )


def _plain_value(value: Any) -> Any:
    """Config gives every value as text, and MOABB would take the text 'false' for true."""
    if isinstance(value, str):
        with suppress(ValueError):
            value = json.loads(value.lower() if value.isalpha() else value)
    if isinstance(value, list):
        return [_plain_value(item) for item in value]
    if isinstance(value, dict):
        raise ValueError("must be one value or a list")
    if isinstance(value, int | float) and not abs(value) <= _LARGEST_OPTION:
        raise ValueError(f"must be at most {_LARGEST_OPTION:,}")
    return value


class Request(Model):
    """A class in `moabb.datasets`, and the arguments that it is made with."""

    dataset: str = Field(min_length=1, max_length=80)
    options: dict[str, Annotated[Any, AfterValidator(_plain_value)]] = Field(default_factory=dict)


class MoabbSource(Request, Source):
    kind: Literal["moabb"]
    subjects: Annotated[tuple[int, ...], Field(min_length=1)] | None = None
    sessions: Names | None = None
    runs: Names | None = None

    @property
    def converter(self) -> Converter:
        return runs_to_write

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
        from somabci.study.sources.moabb.fetching import announce, fetch_subjects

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


@dataclass(frozen=True)
class FetchedRuns:
    root: Path  # the work folder
    request: Request

    @property
    def folder(self) -> Path:
        name, options = self.request.dataset, self.request.options
        if options or not name.isidentifier():
            text = json.dumps([name, options], sort_keys=True)
            letters = "".join(filter(str.isalnum, name))
            name = f"{letters}-{hashlib.sha256(text.encode()).hexdigest()[:8]}"
        return self.root / MOABB_ROOT / name

    def folder_of(self, subject: int) -> Path:
        return self.folder / f"subject-{subject}"

    def description(self) -> Description | None:
        stored = read_state(self.folder / "dataset.json")
        is_current = stored and installed_version() in (None, stored["moabb"])
        return Description.model_validate(stored) if is_current else None

    def write_description(self, description: Description) -> None:
        write_state(self.folder / "dataset.json", description.model_dump(mode="json"))

    def runs(self, subject: int) -> list[FetchedRun] | None:
        """None unless all of the subject's files are there."""
        folder = self.folder_of(subject)
        if (stored := read_state(folder / _RUNS_FILE)) is None:
            return None
        runs = [FetchedRun.model_validate(run) for run in stored["runs"]]
        return runs if all((folder / run.file).is_file() for run in runs) else None

    def is_current(self, subject: int, may_write: bool = False) -> bool:
        """Whole, and from the installed MOABB, whose releases correct how data sets are read."""
        origin = origin_of(self.folder_of(subject)) or {}
        return (
            self.runs(subject) is not None
            and installed_version() in (None, origin["moabb"])
            and not self._checksums(subject).damage(may_write)
        )

    def forget(self, subject: int) -> None:
        (self.folder_of(subject) / _RUNS_FILE).unlink(missing_ok=True)

    def finish(self, subject: int, runs: list[FetchedRun], description: Description) -> None:
        """The list is written last, so a subject whose fetching was stopped has none."""
        self._checksums(subject).record()
        origin = {"data": description.data, "moabb": description.moabb}
        content = {"origin": origin, "runs": [run.model_dump(mode="json") for run in runs]}
        write_state(self.folder_of(subject) / _RUNS_FILE, content)

    def _checksums(self, subject: int) -> Checksums:
        return Checksums(self.folder_of(subject).relative_to(self.root), self.root)


def origin_of(subject_folder: Path) -> dict[str, str] | None:
    """For each run's sidecar: whether it is recorded, and the release of MOABB that gave it."""
    stored = read_state(subject_folder / _RUNS_FILE)
    return stored and stored["origin"]


@cache
def installed_version() -> str | None:
    from importlib import metadata

    try:
        return metadata.version("moabb")
    except metadata.PackageNotFoundError:
        return None
