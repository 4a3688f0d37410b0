"""The checksums of what each step wrote, so that a later run can tell whether it is still whole."""

import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from somabci.common.storage import STATE, read_state, sha256, write_state

_FOLDER = STATE / "checksums"


@dataclass(frozen=True)
class Checksums:
    """Those of one output, a file or a folder. Paths start at the work folder, `root`."""

    output: Path
    root: Path = Path()

    @property
    def _path(self) -> Path:
        return self.root / _FOLDER / f"{self.output}.json"

    def exist(self) -> bool:
        """Whether a step of ours has written this output, even if the checksums are unreadable."""
        return self._path.is_file()

    def files(self) -> set[Path] | None:
        """The files that were written; None if that is not known."""
        stored = read_state(self._path)
        return None if stored is None else set(map(Path, stored))

    def record(self, other_files: Iterable[Path] = ()) -> None:
        own = self.root / self.output
        inside = sorted(path for path in own.rglob("*") if path.is_file())
        paths = [*(inside if own.is_dir() else [own]), *(self.root / name for name in other_files)]
        write_state(self._path, {str(path.relative_to(self.root)): _entry(path) for path in paths})

    def invalidate(self) -> None:
        """Before the output is written again. This needs no free space."""
        with suppress(FileNotFoundError):
            os.truncate(self._path, 0)

    def forget(self) -> None:
        self._path.unlink(missing_ok=True)

    def damage(self, update_times: bool = False) -> dict[Path, str] | None:
        """What is wrong with each file that differs; None if there are no checksums to compare.

        Only files whose times differ are read. `update_times` saves the next run from reading
        those that are whole, as all are after the work folder was copied.
        """
        if (stored := read_state(self._path)) is None:
            return None
        now = {name: _present_entry(self.root / name, entry) for name, entry in stored.items()}
        found = {Path(name): _difference(entry, now[name]) for name, entry in stored.items()}
        damaged = {path: problem for path, problem in found.items() if problem}
        if update_times and not damaged and now != stored:
            with suppress(OSError):
                write_state(self._path, now)
        return damaged


def recorded_outputs(folder: Path) -> list[Path]:
    """The outputs below a folder that have checksums."""
    records = sorted((_FOLDER / folder).rglob("[!.]*.json"))
    return [path.relative_to(_FOLDER).with_suffix("") for path in records if path.is_file()]


def _size_and_times(path: Path) -> dict[str, Any]:
    """A program can set the time of the last write back, but not the time of the last change."""
    stat = path.stat()
    return {"size": stat.st_size, "times": [stat.st_mtime_ns, stat.st_ctime_ns]}


def _entry(path: Path) -> dict[str, Any]:
    return _size_and_times(path) | {"sha256": sha256(path)}


def _present_entry(path: Path, stored: dict[str, Any]) -> dict[str, Any] | None:
    try:
        return stored if stored | _size_and_times(path) == stored else _entry(path)
    except OSError:
        return None


def _difference(stored: dict[str, Any], now: dict[str, Any] | None) -> str | None:
    if now is None:
        return "is missing or cannot be read"
    if now["sha256"] == stored["sha256"]:
        return None
    return "has changed since somabci wrote it" if now["size"] else "is empty"
