"""The .fdt that holds the samples of an EEGLAB .set."""

import re
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from somabci.common.errors import UserError
from somabci.recordings.folders import beside, files_ending


def sample_file(path: Path) -> Path | None:
    """That of the same name, as in EEGLAB: renaming leaves the old name inside the .set."""
    if (own := beside(path, ".fdt")) or not (path.is_file() and files_ending(path.parent, ".fdt")):
        return own
    named = path.parent / _name_in_file(path.absolute(), path.stat().st_mtime_ns)
    return named if named.is_file() else None


def stated_name(eeg: dict[str, Any]) -> str:
    """Of the sample file, from the fields of the .set. Empty if it names none."""
    from somabci.recordings.formats.mat_variables import text_in

    names = (re.split(r"[/\\]", text_in(eeg.get(key)))[-1] for key in ("data", "datfile"))
    return next(filter(_is_sample_file, names), "")


def read_fields(path: Path, fields: tuple[str, ...]) -> dict[str, Any]:
    # Not at the top: Snakemake imports this module, and few cohorts need NumPy and SciPy for it.
    from somabci.recordings.formats.mat_variables import read_tree

    eeg = read_tree(path, only=("EEG", "data", "datfile", *fields))
    while isinstance(eeg.get("EEG"), dict):  # before 2021, the fields were those of one struct
        eeg = eeg["EEG"]
    return eeg


@lru_cache(maxsize=4096)
def _name_in_file(path: Path, changed: int) -> str:
    with suppress(UserError):  # reading the recording gives the cause
        return stated_name(read_fields(path, ()))
    return ""


def _is_sample_file(name: str) -> bool:
    is_possible = name.isprintable() and len(name.encode()) < 256
    return is_possible and name.lower().endswith((".fdt", ".dat"))
