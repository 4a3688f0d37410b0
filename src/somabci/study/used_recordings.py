"""data/used/STUDY.json: the recordings that a study has used, so that none is lost unseen.

It lies outside results/ and .snakemake/, because users delete those to start again. Where it is
absent, as in a work folder of the first release, the study's study.json takes its place.
"""

import json
import os
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self

from pydantic import ValidationError

from somabci.common.config_model import Model
from somabci.common.errors import UserError
from somabci.common.storage import read_json, read_state, write_state
from somabci.common.wording import bulleted, counted
from somabci.study.cohort import Cohort, Exclusion
from somabci.study.plan import PLAN_FILE, Plan
from somabci.study.sessions import DOWNLOADS
from somabci.study.sources.source import Found, Search, Source

USED_ROOT = Path("data", "used")
# Keys of a source that choose among its recordings, and the id that each one lists.
SELECTING_KEYS = {"subjects": "subject", "sessions": "session", "runs": "run"}

_MOST_LISTED = 20


class Ids(NamedTuple):
    """A subject, or one of their sessions or runs."""

    subject: str
    session: str | None = None
    run: str | None = None

    def covers(self, other: "Ids") -> bool:
        return all(own in (None, theirs) for own, theirs in zip(self, other, strict=True))

    def __str__(self) -> str:
        return ", ".join(f"{key} {own}" for key, own in self._asdict().items() if own is not None)


class UsedCohort(Model):
    source: dict[str, Any]
    files: tuple[tuple[Ids, str], ...]  # of every run with this source
    exclusions: tuple[Ids, ...]  # those that have matched a recording
    members: tuple[Ids, ...]  # of the last run

    def has_source(self, source: Source) -> bool:
        """Whether `source` looks for recordings in the same place, whichever it then selects."""
        try:
            earlier = type(source).model_validate(self.source)
        except ValidationError:
            return False
        ignored = set(SELECTING_KEYS)
        return earlier.model_dump(exclude=ignored) == source.model_dump(exclude=ignored)

    def after(self, earlier: Self, cohort: Cohort) -> Self:
        """With what `earlier` knows that still holds."""
        kept = dict(earlier.files) if earlier.has_source(cohort.source) else {}
        exclusions = dict.fromkeys((*earlier.exclusions, *self.exclusions))
        files = kept | dict(self.files)
        return self.model_copy(
            update={"files": tuple(files.items()), "exclusions": tuple(exclusions)}
        )


_Used = dict[str, UsedCohort]


class UsedRecordings:
    """What the studies of a work folder have used."""

    def __init__(self, root: Path) -> None:
        self.root = root

    def of_cohort(self, name: str) -> list[UsedCohort]:
        return [used[name] for used in self._by_study.values() if used and name in used]

    def check_known(self, study: str) -> None:
        if self._by_study.get(study, {}) is None:
            raise _unknown(self._plan_file(study))

    def restore(self) -> None:
        """Write the lists that only a study.json still holds, before a run replaces that file."""
        for study, used in self._by_study.items():
            if used and read_state(self._path(study)) is None:
                self._write(study, used)

    def add(self, plan: Plan) -> list[str]:
        """Note what a run uses. Returns what the study's last run had and this one has not."""
        earlier, now = self._by_study.get(plan.name) or {}, _used_in(plan.model_dump(mode="json"))
        used = {name: own.model_copy(update={"members": ()}) for name, own in earlier.items()}
        for name, own in now.items():
            used[name] = own.after(earlier[name], plan.cohorts[name]) if name in earlier else own
        self._write(plan.name, used)
        self._by_study[plan.name] = used
        members = {name: set(own.members) for name, own in used.items()}
        return [
            f"cohort {name}, {ids}"
            for name, own in earlier.items()
            for ids in own.members
            if ids not in members[name]
        ]

    @cached_property
    def _by_study(self) -> dict[str, _Used | None]:
        names = {path.stem for path in (self.root / USED_ROOT).glob("[!.]*.json")}
        names |= {path.parent.name for path in self.root.glob(f"results/*/{PLAN_FILE}")}
        return {name: self._read(name) for name in sorted(names)}

    def _read(self, study: str) -> _Used | None:
        """None if there is only a study.json, and that is damaged."""
        if (stored := read_state(self._path(study))) is not None:
            return {name: UsedCohort.model_validate(own) for name, own in stored.items()}
        try:
            plan = read_json(self._plan_file(study))
            return _used_in(plan) if plan["name"] == study else {}  # or it is a user's copy
        except (OSError, ValueError, LookupError, TypeError):
            if self._path(study).exists():
                raise _unknown(self._path(study)) from None
            return None

    def _write(self, study: str, used: _Used) -> None:
        content = {name: own.model_dump(mode="json") for name, own in used.items()}
        write_state(self._path(study), content)

    def _path(self, study: str) -> Path:
        return self.root / USED_ROOT / f"{study}.json"

    def _plan_file(self, study: str) -> Path:
        return self.root / "results" / study / PLAN_FILE


def _unknown(path: Path) -> UserError:
    return UserError(
        f"{path}: damaged, so somabci cannot tell which recordings earlier runs used. "
        "Check that all your recordings are in place, then delete this file."
    )


def _used_in(plan: Mapping[str, Any]) -> _Used:
    """From a plan as study.json holds it. Its other keys need not be valid any more."""
    used = {}
    for name, cohort in plan["cohorts"].items():
        sets = [entry for entry in plan["sets"] if entry["cohort"] == name]
        sessions = [session for entry in sets for session in entry["sessions"]]
        paths = {
            Ids(session["subject"], session["session"], run["run"]): run["path"]
            for session in sessions
            for run in session["runs"]
        }
        members = list(paths)
        if not paths and sets[0]["data"] != "simulated":
            members = list(dict.fromkeys(Ids(own["subject"], own["session"]) for own in sessions))
        excluded = (Ids(own["subject"], own["session"], own["run"]) for own in cohort["exclude"])
        used[name] = UsedCohort(
            source=cohort["source"],
            files=tuple(
                (ids, path)
                for ids, path in paths.items()
                if not Path(path).is_relative_to(DOWNLOADS)  # which are fetched again
            ),
            exclusions=tuple(excluded) if paths else (),
            members=tuple(members),
        )
    return used


def find_with_none_absent(search: Search, cohort: Cohort, earlier: Sequence[UsedCohort]) -> Found:
    known = _expected(cohort, earlier)
    expected = {ids: search.root / path for ids, path in known.items()}
    try:
        found = _find(search, cohort, earlier)
    except UserError as error:
        if absent := _not_on_disk(expected):
            raise UserError(f"{_message(search, absent, known)}\nAlso: {error}") from None
        raise
    # A recording that is found under its ids may have a new path, or be a link that leads nowhere.
    for session in found.sessions:
        for run in session.runs:
            ids = Ids(session.subject, session.session, run.run)
            if expected.pop(ids, None) and not Path(run.path).is_relative_to(DOWNLOADS):
                expected[ids] = Path(run.path)
    if absent := _not_on_disk(expected):
        raise UserError(_message(search, absent, known))
    return found


def known_exclusions(cohort: Cohort, earlier: Sequence[UsedCohort]) -> list[Exclusion]:
    """Those that name a recording of an earlier run, and so are no typing mistake."""
    accepted = {ids for used in earlier for ids in used.exclusions}
    files = [ids for used in earlier for ids, _ in used.files]
    return [
        exclusion
        for exclusion in cohort.exclude
        if _ids(exclusion) in accepted or any(map(_ids(exclusion).covers, files))
    ]


def _ids(exclusion: Exclusion) -> Ids:
    return Ids(exclusion.subject, exclusion.session, exclusion.run)


def _expected(cohort: Cohort, earlier: Sequence[UsedCohort]) -> dict[Ids, str]:
    """The files of earlier runs that the cohort, as it is now, still asks for."""
    excluded = [_ids(exclusion) for exclusion in cohort.exclude]
    return {
        ids: path
        for used in earlier
        if used.has_source(cohort.source)
        for ids, path in used.files
        if _selects(cohort.source, ids) and not any(own.covers(ids) for own in excluded)
    }


def _selects(source: Source, ids: Ids) -> bool:
    lists = {field: _listed(source, key) for key, field in SELECTING_KEYS.items()}
    return all(
        any(_is_same(entry, getattr(ids, field)) for entry in entries)
        for field, entries in lists.items()
        if entries
    )


def _listed(source: Source, key: str) -> tuple[Any, ...]:
    """In a simulated source, `runs` and `sessions` are counts and select nothing."""
    value = getattr(source, key, None)
    return value if isinstance(value, tuple) else ()


def _is_same(entry: Any, own: str) -> bool:
    """Where a source lists numbers, 4 selects the id 004."""
    return str(entry) == own or (isinstance(entry, int) and own.isdecimal() and int(own) == entry)


def _find(search: Search, cohort: Cohort, earlier: Sequence[UsedCohort]) -> Found:
    """A source refuses a listed subject or run with no files; but excluded ones need none."""
    try:
        return cohort.source.find(search)
    except UserError:
        shorter = _lists_without_excluded(cohort, earlier)
        if not shorter:
            raise
    return cohort.source.model_copy(update=shorter).find(search)


def _lists_without_excluded(cohort: Cohort, earlier: Sequence[UsedCohort]) -> dict[str, Any]:
    """The source's lists that get shorter without the ids whose known files are all excluded."""
    excluded = [_ids(exclusion) for exclusion in known_exclusions(cohort, earlier)]
    files = [ids for used in earlier for ids, _ in used.files]
    excluded += [ids for ids in files if any(own.covers(ids) for own in excluded)]
    expected = _expected(cohort, earlier)
    shorter = {}
    for key, field in SELECTING_KEYS.items():
        gone = {getattr(ids, field) for ids in excluded} - {getattr(ids, field) for ids in expected}
        listed = _listed(cohort.source, key)
        others = [one for one in listed if not any(_is_same(one, own) for own in gone - {None})]
        if 0 < len(others) < len(listed):
            shorter[key] = tuple(others)
    return shorter


def _not_on_disk(files: dict[Ids, Path]) -> dict[Ids, Path]:
    # Path.exists raises an error where a disk does not answer or a folder may not be read.
    return {ids: path for ids, path in files.items() if not os.path.exists(path)}  # noqa: PTH110


def first_few(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_LISTED
    return [*lines[:_MOST_LISTED], f"and {more} more"] if more > 0 else lines


def _widest(first: Ids, present: Collection[Ids]) -> Ids:
    """The subject or session of `first` if nothing of it is left, so one entry is enough."""
    wider = (Ids(first.subject), Ids(first.subject, first.session))
    return next((ids for ids in wider if not any(map(ids.covers, present))), first)


def _message(search: Search, absent: dict[Ids, Path], known: Collection[Ids]) -> str:
    lines = first_few([f"{path} ({ids})" for ids, path in absent.items()])
    first = _widest(next(iter(absent)), set(known) - set(absent))._asdict()
    entry = ", ".join(
        f"{key}: {json.dumps(own, ensure_ascii=False)}" for key, own in first.items() if own
    )
    return (
        f"cohort '{search.cohort}' lacks {counted(len(absent), 'recording')} that an earlier run "
        f"used. The results are kept.\n{bulleted(lines)}"
        "Put the files back, or mount their disk. If they have a new place, change 'source' in "
        f"{search.config_file}. To go on without a recording, add it there:\n"
        f"  exclude: [{{{entry}, reason: WHY}}]   # session and run are optional"
    )
