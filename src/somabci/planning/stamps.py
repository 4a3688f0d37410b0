"""The files that a session is read from, and a cheap sign that one has changed."""

from pathlib import Path

from somabci.fingerprint import digest
from somabci.planning.discovery import DOWNLOADS
from somabci.planning.sessions import Session
from somabci.recordings.companions import companion_files


def session_files(session: Session) -> list[Path]:
    paths = [Path(run.path) for run in session.runs]
    return list(dict.fromkeys(file for path in paths for file in (path, *companion_files(path))))


def files_stamp(session: Session) -> str:
    """Snakemake sees only newer files, and a mended copy that is moved in may be older."""
    own = [path for path in session_files(session) if not path.is_relative_to(DOWNLOADS)]
    return digest(*(f"{stat.st_size} {int(stat.st_mtime)}" for stat in map(Path.stat, own)))
