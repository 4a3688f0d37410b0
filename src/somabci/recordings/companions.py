"""The files that belong to a recording. Snakemake imports this, so it imports nothing heavy."""

import re
from collections.abc import Sequence
from pathlib import Path

from somabci.recordings.bids_json import json_sidecars
from somabci.recordings.brainvision_parts import header_parts
from somabci.recordings.eeglab_parts import sample_file
from somabci.recordings.fif_parts import is_later_part, later_parts
from somabci.recordings.folders import all_beside, beside
from somabci.recordings.neuracle_parts import data_files, event_file
from somabci.recordings.text_head import TEXT_ENDINGS
from somabci.recordings.text_or_table import why_no_recording

_BRAINVISION_PARTS = (".eeg", ".seg", ".vmrk")
_CURRY_PARTS = (".dpa", ".dpo", ".dap", ".rs3", ".cef", ".ceo")
_TABLES = (".tsv", ".csv", ".xlsx")
_NEVER_MAIN = {*_BRAINVISION_PARTS, *_CURRY_PARTS, ".xlsx", ".fdt", ".hpi", ".json"}
_BIDS_NAME = re.compile(r"sub-[^_]+(_[a-z]+-[^_]+)*_eeg")


def companion_files(path: Path, labels_file: str | None = None) -> list[Path]:
    """The existing files, other than `path`, on which its reading depends."""
    events = [table, *json_sidecars(table)] if (table := event_table(path)) else []
    found = [*format_parts(path), *events, bids_sidecar(path, "channels")]
    if labels_file and (labels := labels_path(path, labels_file)).is_file():
        found.append(labels)
    return list(dict.fromkeys(part for part in found if part and part != path))


def labels_path(path: Path, labels_file: str) -> Path:
    """Where `reading.variables.labels_file` points for this recording."""
    return path.parent / labels_file.replace("{name}", path.stem)


def is_companion(path: Path) -> bool:
    """Whether this is a part of a recording or a table beside one, and never the file to open."""
    suffix = path.suffix.lower()
    if suffix in TEXT_ENDINGS:
        return why_no_recording(path) is not None
    if suffix == ".fif":
        return is_later_part(path)
    if suffix == ".bdf":
        return bool(data_files(path))
    return suffix in _NEVER_MAIN or (suffix == ".dat" and beside(path, ".vhdr") is not None)


def main_files(paths: Sequence[Path]) -> list[Path]:
    """Without the files that are read with another of them, as when a user gives `S1*`."""
    parts = {part.resolve() for path in paths for part in companion_files(path)}
    return [path for path in paths if path.resolve() not in parts]


def format_parts(path: Path) -> list[Path]:
    """The existing files that the format itself spreads a recording over."""
    parts: list[Path | None] = []
    match path.suffix.lower():
        case ".vhdr":
            parts = [part.file for part in header_parts(path)]
        case ".bdf":
            parts = [event_file(path)]
        case ".set":
            parts = [sample_file(path)]
        case ".cdt":
            parts = [beside(path, path.suffix + suffix) for suffix in _CURRY_PARTS]
        case ".dat":
            parts = [beside(path, suffix) for suffix in _CURRY_PARTS]
        case ".fif":
            parts = [*later_parts(path)]
    return [part for part in parts if part]


def event_table(path: Path) -> Path | None:
    return next(iter(event_tables(path)), None)


def event_tables(path: Path) -> list[Path]:
    """A BIDS file's `_events.tsv`; for `run1.edf`, `run1_events.csv`, .tsv or .xlsx."""
    endings = (f"{joint}events{suffix}" for joint in "_.-" for suffix in _TABLES)
    return [table] if (table := bids_sidecar(path, "events")) else all_beside(path, *endings)


def is_bids(path: Path) -> bool:
    return _BIDS_NAME.fullmatch(path.stem) is not None


def bids_sidecar(path: Path, kind: str) -> Path | None:
    """The nearest `_<kind>.tsv` whose entities are all the recording's own."""
    if not is_bids(path):
        return None
    entities = set(path.stem.split("_")[:-1])
    for folder in _inheritance(path):
        fitting = [
            table
            for table in folder.glob(f"*{kind}.tsv")
            if set(table.stem.split("_")) - entities == {kind}
        ]
        if fitting:
            return max(fitting, key=lambda table: (table.name.count("_"), table.name))
    return None


def _inheritance(path: Path) -> list[Path]:
    """The folders from the recording's own up to the data set's root."""
    subject = path.name.split("_")[0]
    folders = list((path if len(path.parents) > 3 else path.absolute()).parents)[:4]
    names = [folder.name for folder in folders]
    return folders[: names.index(subject) + 2] if subject in names else [path.parent]
