"""What one session's BIDS files depend on: a part of the cohort's config, and the user's files."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import SerializeAsAny

from somabci.common.config_model import Model
from somabci.common.storage import sha256
from somabci.recordings.bids.provenance import is_simulated
from somabci.recordings.files.companions import companion_files, labels_path
from somabci.recordings.files.parts import is_folder_recording
from somabci.recordings.formats.by_ending import readers_of
from somabci.recordings.settings import Reading
from somabci.study.cohort import Cohort
from somabci.study.config_files import ConfigModels
from somabci.study.sessions import DOWNLOADS, Participant, RunFile, Session

_BYTES_COMPARED = 65536  # bytes, from the start, the middle and the end


class Conversion(Model):
    cohort: SerializeAsAny[Cohort]
    session: Session

    @classmethod
    def parse(cls, content: Mapping[str, Any], models: ConfigModels) -> Self:
        session = Session.model_validate(content["session"])
        return cls(cohort=models.cohort(content["cohort"], session.cohort), session=session)

    @classmethod
    def of(cls, cohort: Cohort, session: Session) -> Self:
        """Only what shapes this session's files: a new subject or title converts nothing again."""
        neutral: dict[str, Any] = dict.fromkeys(("title", "citation", "license", "participants"))
        neutral |= {"exclude": (), "population": None}
        for key in ("source", "stand_in"):
            if (source := getattr(cohort, key)) is not None:
                neutral[key] = source.for_session(session)
        # A simulated person's traits follow from who they are.
        person = "" if session.runs else session.person
        return cls(
            cohort=cohort.model_copy(update=neutral),
            session=session.model_copy(update={"person": person, "participant": Participant()}),
        )


def reading_code(cohort: Cohort, session: Session) -> list[Callable[..., Any]]:
    """The deferred functions that opening this session's files calls."""
    readers = readers_of(run.path for run in session.runs)
    return [cohort.marker_reader, *readers] if session.runs else []


def session_files(session: Session, reading: Reading | None = None) -> list[Path]:
    paths = [Path(run.path) for run in session.runs]
    labels_file = reading.variables.labels_file if reading else None
    files = (file for path in paths for file in (path, *companion_files(path, labels_file)))
    return [file for file in dict.fromkeys(files) if not is_folder_recording(file)]


def files_stamp(session: Session, reading: Reading | None = None) -> str:
    files = session_files(session, reading)
    return stamp(path for path in files if not path.is_relative_to(DOWNLOADS))


def stamp(paths: Iterable[Path]) -> str:
    """Snakemake sees only newer files, and a repaired copy that is moved in may be older.

    Files that were copied together share their size and time, so some of their bytes count too.
    """
    signs = hashlib.sha256()
    for path in paths:
        stat = path.stat()
        signs.update(f"{stat.st_size} {int(stat.st_mtime)}".encode())
        with path.open("rb") as stream:
            for third in range(3):
                stream.seek(max(stat.st_size - _BYTES_COMPARED, 0) * third // 2)
                signs.update(stream.read(_BYTES_COMPARED))
    return signs.hexdigest()[:16]


def run_provenance(file: RunFile, reading: Reading | None = None) -> dict[str, Any]:
    path = Path(file.path)
    companions = {_name_from(path, other): sha256(other) for other in companion_files(path)}
    labels_file = reading.variables.labels_file if reading else None
    if labels_file and (labels := labels_path(path, labels_file)).is_file():
        # With its folder, since it often has the recording's own name.
        companions[labels_path(Path(path.name), labels_file).as_posix()] = sha256(labels)
    data = "simulated" if is_simulated(path) else "recorded"
    own = _of_folder(path, companions) if path.is_dir() else sha256(path)
    return {"data": data, "run": file.run, "sha256": own, "companions": companions}


def _name_from(recording: Path, part: Path) -> str:
    is_inside = part.is_relative_to(recording)
    return part.relative_to(recording.parent).as_posix() if is_inside else part.name


def _of_folder(folder: Path, checksums: Mapping[str, str]) -> str:
    """The checksum of the lines that `sha256sum` prints for its files, from inside it."""
    lines = (
        f"{checksum}  {name.removeprefix(f'{folder.name}/')}\n"
        for name, checksum in sorted(checksums.items())
        if name.startswith(f"{folder.name}/")
    )
    return hashlib.sha256("".join(lines).encode()).hexdigest()
