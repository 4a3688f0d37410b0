"""The files that belong to a recording, its JSON sidecars too, and those that are not fetched."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from somabci.common.errors import UserError
from somabci.common.wording import counted, listed
from somabci.recordings.files.parts import (
    ANT_PARTS,
    FOLDERS,
    HEADER_ENDINGS,
    all_beside,
    beside,
    data_files,
    event_file,
    files_inside,
    header_parts,
    is_ant,
    is_later_part,
    is_nihon_kohden,
    later_parts,
    layout_samples,
    sample_file,
)
from somabci.recordings.files.text import TEXT_ENDINGS, why_no_recording

_BRAINVISION_PARTS = (".seg", ".vmrk", ".amrk")
_CURRY_PARTS = (".dpa", ".dpo", ".dap", ".rs3", ".cef", ".ceo")
_TABLES = (".tsv", ".csv", ".xlsx")
_NIHON_KOHDEN_PARTS = (".21e", ".log")
# Recorders leave these beside a recording, and no reader needs them.
_NOT_READ = (
    *(".pnt", ".11d", ".cmt", ".cn2", ".cn3", ".bft", ".egf", ".vf2", ".trd", ".reg"),
    *(".sen", ".easy", ".info", ".nev", ".ccf", ".sd4", ".mg2", ".hpi", ".json"),
)
_NEVER_MAIN = {
    *(*_BRAINVISION_PARTS, *_CURRY_PARTS, *_NIHON_KOHDEN_PARTS, *ANT_PARTS, *_NOT_READ),
    *(".xlsx", ".fdt", ".head"),
}
_ONLY_FOR = {".eeg": _NIHON_KOHDEN_PARTS, ".cnt": (".evt", ".trg")}
_INSIDE = {ending for endings in FOLDERS.values() for ending in endings}
_BIDS_NAME = re.compile(r"sub-[^_]+(_[a-z]+-[^_]+)*_eeg")

_LARGEST_POINTER = 1024  # bytes
_ANNEX = ("not fetched", "Run 'datalad get' or 'git annex get' on them")
_LFS = ("not fetched, only pointers of Git LFS", "Run 'git lfs pull' in their repository")
_BROKEN = ("links to something that is not there", "Mount the disk, or correct the links")

_DEPTH = 4  # eeg/, the session's folder, the subject's and the data set's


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
    if suffix == ".eeg":
        return not is_nihon_kohden(path)
    if suffix == ".dat":
        return beside(path, *HEADER_ENDINGS, ".lay") is not None
    return suffix in _NEVER_MAIN or (path.parent.suffix.lower() in FOLDERS and suffix in _INSIDE)


def main_files(paths: Sequence[Path]) -> list[Path]:
    """Without the files that are read with another of them, as when a user gives `S1*`."""
    parts = {part.resolve() for path in paths for part in companion_files(path)}
    stems = {path.with_suffix("") for path in paths if path.name and not is_companion(path)}
    unread = {p for p in paths if p.suffix.lower() in _NOT_READ and p.with_suffix("") in stems}
    return [path for path in paths if path.resolve() not in parts and path not in unread]


def format_parts(path: Path) -> list[Path]:
    """The existing files that the format itself spreads a recording over."""
    parts: list[Path | None] = []
    match path.suffix.lower():
        case ".vhdr" | ".ahdr":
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
        case ".mff" | ".mefd":
            parts = [*files_inside(path)]
        case ".cnt" if is_ant(path):
            parts = [beside(path, suffix) for suffix in ANT_PARTS]
        case ".eeg" if is_nihon_kohden(path):
            parts = [beside(path, suffix) for suffix in _NIHON_KOHDEN_PARTS]
        case ".data":
            parts = [beside(path, ".head")]
        case ".lay":
            samples = layout_samples(path)
            parts = [samples.own or samples.named]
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
        alike = (*parts.get(path.stem, ()), *parts.get(path.name, ()))
        yield from (part for part in alike if is_companion(part) and _may_need(path, part))
        yield from companion_files(path)


def _may_need(recording: Path, part: Path) -> bool:
    """A .log or an .evt beside a recording of another format is only a note."""
    owners = [ending for ending, own in _ONLY_FOR.items() if part.suffix.lower() in own]
    return not owners or recording.suffix.lower() in owners


def _by_recording(folder: Path) -> dict[str, list[Path]]:
    """The folder's files, by the stem of the recording that each would belong to."""
    files = defaultdict(list)
    for path in sorted(folder.glob("*")):
        stem = path.stem[:-7] if path.stem[-7:] in ("_events", ".events", "-events") else path.stem
        if path.suffix.lower() not in _NOT_READ:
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


def json_sidecars(path: Path) -> list[Path]:
    """From the top down, so that a later one overrides. Outside a data set, only its own."""
    folders = list((path if len(path.parents) > 2 else path.absolute()).parents)[:_DEPTH]
    tops = [(folder / "dataset_description.json").exists() for folder in folders]
    if not any(tops):
        return [own] if (own := path.with_suffix(".json")).is_file() else []
    *entities, suffix = path.stem.split("_")
    return [
        sidecar
        for folder in reversed(folders[: tops.index(True) + 1])
        for sidecar in sorted(folder.glob("*.json"), key=lambda sidecar: len(sidecar.name))
        if set(sidecar.stem.split("_")) - set(entities) == {suffix}
    ]
