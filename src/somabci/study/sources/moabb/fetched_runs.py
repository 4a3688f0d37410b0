"""data/downloads/moabb/: the runs that MOABB has given, as FIF files that need no MOABB."""

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from somabci.common.checksums import Checksums
from somabci.common.config_model import Model
from somabci.common.storage import read_state, write_state
from somabci.study.sessions import DOWNLOADS, DataKind

MOABB_ROOT = DOWNLOADS / "moabb"
_RUNS_FILE = "runs.json"
_LARGEST_OPTION = 100_000  # FakeDataset makes as many subjects and seconds as it is asked for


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
