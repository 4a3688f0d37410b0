"""Keeping users' files out of the folders that the workflow rewrites and prunes."""

from collections.abc import Iterable
from pathlib import Path

from somabci.common.errors import UserError
from somabci.recordings.provenance import PROVENANCE, stated_data
from somabci.study.sessions import BIDS_ROOT


def check_own_folder(root: Path, cohort: str, recordings: Iterable[Path]) -> None:
    """Refuse to convert into a folder that holds anything but what we wrote."""
    dataset = root / BIDS_ROOT / cohort
    inside = dataset.resolve()
    foreign = [path for path in recordings if path.resolve().is_relative_to(inside)]
    if not stated_data(dataset / "dataset_description.json"):
        # An unfinished data set of ours has no description yet, but each run has our sidecar.
        foreign += dataset.glob("dataset_description.json")
        foreign += [folder for folder in dataset.glob("sub-*/*") if not _is_our_session(folder)]
    if foreign:
        raise UserError(
            f"{foreign[0]}: lies in {dataset}, which somabci rewrites for cohort '{cohort}'. "
            "Move your files to another folder, such as data/raw/."
        )


def _is_our_session(folder: Path) -> bool:
    if folder.is_dir() and not any(path.is_file() for path in folder.rglob("*")):
        return True
    sidecars = folder.glob("eeg/*_eeg.json")
    return any(f'"{PROVENANCE}"'.encode() in sidecar.read_bytes() for sidecar in sidecars)
