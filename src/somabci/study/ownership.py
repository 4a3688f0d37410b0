"""Which files in data/bids/ are ours, so that none of a user's is replaced or removed."""

import re
from collections.abc import Iterable
from pathlib import Path

from somabci.common.checksums import Checksums
from somabci.common.errors import UserError
from somabci.common.storage import read_json
from somabci.recordings.bids.provenance import PROVENANCE, stated_data
from somabci.study.sessions import BIDS_ROOT

_DESCRIPTION = "dataset_description.json"
_AFTER_THE_STEM = (
    r"(_task-[A-Za-z0-9+]+_run-\d+_(eeg\.(vhdr|vmrk|eeg|json)|(events|channels)\.(tsv|json))"
    r"|(_space-[A-Za-z0-9]+)?_(electrodes\.(tsv|json)|coordsystem\.json)|_scans\.tsv)"
)
# Snakemake and file managers leave these in any folder.
_CLUTTER = re.compile(r"\.snakemake_timestamp|\.DS_Store|\._.*|Thumbs\.db|desktop\.ini")


def check_own_folder(root: Path, cohort: str, recordings: Iterable[Path]) -> None:
    """Refuse to convert into a folder that holds anything but what we wrote."""
    dataset = root / BIDS_ROOT / cohort
    inside = dataset.resolve()
    foreign = [path for path in recordings if path.resolve().is_relative_to(inside)]
    if not stated_data(dataset / _DESCRIPTION):
        if (dataset / _DESCRIPTION).exists() and not _is_our_damaged_description(root, cohort):
            foreign.append(dataset / _DESCRIPTION)
        # An unfinished data set of ours has no description yet, but each run has our sidecar.
        folders = (path.relative_to(root) for path in dataset.glob("sub-*/*") if path.is_dir())
        foreign += [root / folder for folder in folders if not _is_our_session(root, folder)]
    if foreign:
        raise _in_our_folder(foreign[0], dataset)


def check_no_users_files(session_folder: Path) -> None:
    """Snakemake deletes a session's whole folder before it is converted again."""
    if foreign := sorted(_files_in(session_folder) - own_files(session_folder)):
        raise _in_our_folder(foreign[0], session_folder)


def own_files(session_folder: Path) -> set[Path]:
    """By the recorded checksums; without them, by the names that we give."""
    files = _files_in(session_folder)
    written = Checksums(session_folder).files()
    if written is None:
        name = re.compile(re.escape("_".join(session_folder.parts[-2:])) + _AFTER_THE_STEM)
        places = (session_folder, session_folder / "eeg") if _is_ours(session_folder) else ()
        written = {path for path in files if path.parent in places and name.fullmatch(path.name)}
    return {path for path in files if path in written or _CLUTTER.fullmatch(path.name)}


def _in_our_folder(path: Path, folder: Path) -> UserError:
    return UserError(
        f"{path}: lies in {folder}, which somabci rewrites. Move your files to another folder, "
        "such as data/raw/. If this is a damaged file of somabci's, delete it."
    )


def _files_in(folder: Path) -> set[Path]:
    return {path for path in folder.rglob("*") if path.is_symlink() or not path.is_dir()}


def _is_our_damaged_description(root: Path, cohort: str) -> bool:
    """One that can be read and lacks our key is a user's, even in the place of ours."""
    path = BIDS_ROOT / cohort / _DESCRIPTION
    try:
        read_json(root / path)
    except (OSError, ValueError):
        return Checksums(path, root).exist()
    return False


def _is_our_session(root: Path, folder: Path) -> bool:
    return not _files_in(root / folder) or _is_ours(folder, root)


def _is_ours(folder: Path, root: Path = Path()) -> bool:
    sidecars = (root / folder).glob("eeg/*_eeg.json")
    return Checksums(folder, root).exist() or any(
        f'"{PROVENANCE}"'.encode() in sidecar.read_bytes() for sidecar in sidecars
    )
