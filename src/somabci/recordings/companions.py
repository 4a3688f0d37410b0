"""The files that belong to a recording. Snakemake imports this, so it imports nothing heavy."""

import re
from pathlib import Path

_BRAINVISION_PARTS = (".eeg", ".vmrk")
_CURRY_PARTS = (".dpa", ".dpo", ".dap", ".rs3", ".cef", ".ceo")
_TABLES = (".tsv", ".csv", ".xlsx")
_NEVER_MAIN = {*_BRAINVISION_PARTS, *_CURRY_PARTS, *_TABLES, ".fdt", ".hpi", ".json"}
_BIDS_NAME = re.compile(r"sub-[^_]+(_[a-z]+-[^_]+)*_eeg")
_FIF_PART = re.compile(r"(.+)-[1-9]\d*(\.fif)", re.IGNORECASE)
_HEADER_BYTES = 65536


def companion_files(path: Path) -> list[Path]:
    """The existing files, other than `path`, on which its reading depends."""
    found = [*format_parts(path), event_table(path), bids_sidecar(path, "channels")]
    return list(dict.fromkeys(part for part in found if part and part != path))


def is_companion(path: Path) -> bool:
    """Whether this is a part of a recording, and never the file to open."""
    suffix = path.suffix.lower()
    if part := _FIF_PART.fullmatch(path.name):
        return path in format_parts(path.with_name(part[1] + part[2]))
    return suffix in _NEVER_MAIN or (suffix == ".dat" and beside(path, ".vhdr") is not None)


def format_parts(path: Path) -> list[Path]:
    """The existing files that the format itself spreads a recording over."""
    parts: list[Path | None] = []
    match path.suffix.lower():
        case ".vhdr":
            parts = [brainvision_part(path, key)[1] for key in ("DataFile", "MarkerFile")]
        case ".set":
            parts = [beside(path, ".fdt")]
        case ".cdt":
            parts = [beside(path, path.suffix + suffix) for suffix in _CURRY_PARTS]
        case ".dat":
            parts = [beside(path, suffix) for suffix in _CURRY_PARTS]
        case ".fif":
            # MNE splits at 2 GB; smaller files that are numbered alike are runs of their own.
            last: Path | None = path
            while last and last.is_file() and last.stat().st_size > 10**9:
                parts.append(last := beside(path, f"-{len(parts) + 1}{path.suffix}"))
    return [part for part in parts if part]


def beside(path: Path, *endings: str) -> Path | None:
    """The first file that is named as `path` is, with one of these in place of its extension."""
    spellings = (spelt for ending in endings for spelt in (ending, ending.upper()))
    candidates = (path.with_name(path.stem + ending) for ending in spellings)
    return next((candidate for candidate in candidates if candidate.is_file()), None)


def brainvision_part(header: Path, key: str) -> tuple[str | None, Path | None]:
    """The name that the header gives under `key`, and the file, also if all were renamed since."""
    if not header.is_file():
        return None, None
    with header.open("rb") as stream:
        line = re.search(rb"(?im)^%b *=([^\r\n\0]+)" % key.encode(), stream.read(_HEADER_BYTES))
    if not line:
        return None, None
    stated = line[1].decode("utf-8", "replace").strip().replace("$b", header.stem)
    name = re.split(r"[/\\]", stated)[-1]
    if 0 < len(name.encode()) < 256 and (header.parent / name).is_file():
        return name, header.parent / name
    return name, beside(header, *((".eeg", ".dat") if key == "DataFile" else (".vmrk",)))


def event_table(path: Path) -> Path | None:
    """A BIDS file's `_events.tsv`; for `run1.edf`, `run1_events.csv`, .tsv or .xlsx."""
    endings = (f"{joint}events{suffix}" for joint in "_.-" for suffix in _TABLES)
    return bids_sidecar(path, "events") or beside(path, *endings)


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
