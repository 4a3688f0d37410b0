"""Files that are listed but not here: broken links, and the pointers of DataLad and Git LFS."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from somabci.common.errors import UserError
from somabci.common.wording import counted, listed
from somabci.recordings.companions import companion_files, is_companion

_LARGEST_POINTER = 1024  # bytes
_ANNEX = ("not fetched", "Run 'datalad get' or 'git annex get' on them")
_LFS = ("not fetched, only pointers of Git LFS", "Run 'git lfs pull' in their repository")
_BROKEN = ("links to something that is not there", "Mount the disk, or correct the links")


def check_fetched(paths: Iterable[Path], otherwise: str = "") -> None:
    """One error for all that are not here. `otherwise` is a second way to fix it."""
    by_cause = defaultdict(list)
    for path in dict.fromkeys(paths):
        if cause := _cause(path):
            by_cause[cause].append(str(path))
    lines = [
        f"{listed(names, most=8)}: {cause} ({counted(len(names), 'path')}). {fix}"
        + (f", or {otherwise}." if otherwise else ".")
        for (cause, fix), names in by_cause.items()
    ]
    if lines:
        raise UserError("\n".join(lines))


def with_parts(recordings: Iterable[Path]) -> Iterator[Path]:
    """Each recording and its companions, also those that only a fetched header could name."""
    folders: dict[Path, dict[str, list[Path]]] = {}
    for path in recordings:
        if path.parent not in folders:
            folders[path.parent] = _by_recording(path.parent)
        parts = folders[path.parent]
        yield path
        yield from filter(is_companion, (*parts.get(path.stem, ()), *parts.get(path.name, ())))
        yield from companion_files(path)


def _by_recording(folder: Path) -> dict[str, list[Path]]:
    """The folder's files, by the stem of the recording that each would belong to."""
    files = defaultdict(list)
    for path in sorted(folder.glob("*")):
        stem = path.stem[:-7] if path.stem[-7:] in ("_events", ".events", "-events") else path.stem
        if path.suffix != ".json":  # no reader needs it
            files[stem].append(path)
    return files


def _cause(path: Path) -> tuple[str, str] | None:
    try:
        if path.is_symlink() and not path.exists():
            return _ANNEX if "annex/objects/" in path.readlink().as_posix() else _BROKEN
        if not path.is_file() or path.stat().st_size > _LARGEST_POINTER:
            return None
        content = path.read_bytes()
    except OSError:
        return None  # reading it gives the cause
    if content.startswith(b"version https://git-lfs"):
        return _LFS
    # Without links, as on Windows, git writes a link's target into a file.
    return _ANNEX if content.lstrip(b"./").removeprefix(b"git/").startswith(b"annex/obj") else None
