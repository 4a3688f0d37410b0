"""Copies that a run makes at its start, so that all its jobs see one config and one plan.

A user may edit the config while a run goes on. The edit then counts for the next run.
"""

import hashlib
import os
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from somabci.common.storage import STATE, atomic

# Jobs, also those on a cluster's nodes, find the copy of the config through this.
_CONFIG_VARIABLE = "SOMABCI_FROZEN_CONFIG"
_FOLDER = STATE / "frozen"
_MOST_BYTES = 2_000_000  # a larger YAML file is refused when it is read
_in_use: set[Path] = set()


def freeze_config() -> None:
    """From now on, this process and its jobs read a copy of the work folder's YAML files."""
    os.environ.pop(_CONFIG_VARIABLE, None)
    paths = [path for depth in ("", "*/") for path in Path("config").glob(f"{depth}[!.]*.y*ml")]
    # In a folder that cannot be written to, no job runs either.
    with suppress(OSError):
        if files := {path: _content(path) for path in sorted(paths)}:
            os.environ[_CONFIG_VARIABLE] = str(freeze(files))


def _content(path: Path) -> bytes | None:
    with suppress(OSError), path.open("rb") as stream:
        return stream.read(_MOST_BYTES)
    return None


def as_at_start(path: Path) -> Path:
    """Where to read a file of config/, or to list one of its folders."""
    copy = os.environ.get(_CONFIG_VARIABLE)
    if not copy or path.parts[:1] != ("config",) or not Path(copy).is_dir():
        return path
    return Path(copy, path)


def freeze(files: Mapping[Path, bytes | None], write: bool = True) -> Path:
    """A folder with these files, named by its content. One with no content becomes a link."""
    folder = _FOLDER / hashlib.sha256(repr(files).encode()).hexdigest()[:16]
    _in_use.add(folder)
    for name, content in files.items() if write else ():
        if not (folder / name).is_symlink() and _differs(folder / name, content):
            with atomic(folder / name) as scratch:
                if content is None:  # so that reading it gives the true cause
                    scratch.symlink_to(name.absolute())
                else:
                    scratch.write_bytes(content)
    return folder


def _differs(path: Path, content: bytes | None) -> bool:
    return not path.is_file() or path.read_bytes() != content


def remove_earlier_copies() -> None:
    """Call this only while holding the run's lock."""
    for folder in set(_FOLDER.glob("*")) - _in_use:
        shutil.rmtree(folder, ignore_errors=True)
