"""Finding a file beside another in any case of its letters, as Windows and macOS do."""

import os
import time
from collections import defaultdict
from functools import lru_cache
from pathlib import Path

_SETTLED_NS = 2 * 10**9  # a folder's time is too coarse to show a change right after another


def beside(path: Path, *endings: str) -> Path | None:
    """The first file that is named as `path` is, with one of these in place of its extension."""
    return next(iter(all_beside(path, *endings)), None)


def all_beside(path: Path, *endings: str) -> list[Path]:
    names = _names(path.parent)
    # Where S1.edf and s1.edf both exist, each has only the files that are spelled as it is.
    has_twin = len({name[: len(path.stem)] for name in names.get(path.name.lower(), ())}) > 1
    found = []
    for wanted in (path.stem + ending for ending in endings):
        spellings = names.get(wanted.lower(), [])
        for name in sorted(spellings, key=lambda n: (n != wanted, not n.startswith(path.stem), n)):
            if (name.startswith(path.stem) or not has_twin) and path.with_name(name).is_file():
                found.append(path.with_name(name))
    return list(dict.fromkeys(found))


def file_named(folder: Path, name: str) -> Path | None:
    spellings = sorted(_names(folder).get(name.lower(), ()), key=lambda found: found != name)
    return next((folder / found for found in spellings if (folder / found).is_file()), None)


def files_ending(folder: Path, ending: str) -> list[Path]:
    names = (name for key, own in _names(folder).items() if key.endswith(ending) for name in own)
    return [folder / name for name in sorted(names) if (folder / name).is_file()]


def _names(folder: Path) -> dict[str, list[str]]:
    """The names in a folder, by their lower case. A cohort asks for a large folder many times."""
    try:
        changed = folder.stat().st_mtime_ns
        is_settled = abs(time.time_ns() - changed) > _SETTLED_NS
        return (_listing if is_settled else _listing.__wrapped__)(folder.absolute(), changed)
    except (FileNotFoundError, NotADirectoryError):
        return {}


@lru_cache(maxsize=64)
def _listing(folder: Path, changed: int) -> dict[str, list[str]]:
    names = defaultdict(list)
    for name in os.listdir(folder):  # noqa: PTH208
        names[name.lower()].append(name)
    return dict(names)
