"""data/used/STUDY.json: the recordings that a study's runs have used.

It lies outside results/ and .snakemake/, because users delete those to start again. Where it is
absent, as in a work folder of the first release, the study's study.json takes its place.
"""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self

from pydantic import ValidationError

from somabci.common.config_model import Model
from somabci.common.errors import UserError
from somabci.common.storage import read_json, read_state, write_state
from somabci.study.cohort import Cohort
from somabci.study.plan import PLAN_FILE, Plan
from somabci.study.sessions import DOWNLOADS
from somabci.study.sources.source import Source

USED_ROOT = Path("data", "used")
# Keys of a source that choose among its recordings, and the id that each one lists.
SELECTING_KEYS = {"subjects": "subject", "sessions": "session", "runs": "run"}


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
