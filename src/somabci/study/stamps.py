"""The files that a session is read from, and a cheap sign that a user's file has changed."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from somabci.recordings.files.companions import companion_files
from somabci.recordings.settings import Reading
from somabci.study.sessions import DOWNLOADS, Session

_BYTES_COMPARED = 65536  # bytes, from the start, the middle and the end


def session_files(session: Session, reading: Reading | None = None) -> list[Path]:
    paths = [Path(run.path) for run in session.runs]
    labels_file = reading.variables.labels_file if reading else None
    files = (file for path in paths for file in (path, *companion_files(path, labels_file)))
    return list(dict.fromkeys(files))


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
