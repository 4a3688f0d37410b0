"""Finding the parts of a recording that is spread over several files, or is a folder."""

import os
import re
import struct
import time
from collections import defaultdict
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from somabci.common.errors import UserError

_SETTLED_NS = 2 * 10**9  # a folder's time is too coarse to show a change right after another

_HEADER_BYTES = 65536
_SAMPLE_ENDINGS = (".eeg", ".dat", ".seg")
HEADER_ENDINGS = (".vhdr", ".ahdr")  # of BrainVision and V-Amp

ANT_PARTS = (".evt", ".trg", ".seg")
_NIHON_KOHDEN = re.compile(rb"(EEG|QI|DAE)-\w+ +V\d\d\.\d\d")
# The formats that are folders, with the endings of the files in them that are read.
FOLDERS = {
    ".mff": (".xml", ".bin"),
    ".mefd": (".tmet", ".tidx", ".tdat", ".rdat", ".ridx"),
}

_DATA = re.compile(r"(?i)(.*)data(?:\.\d+)?([_. -].*)?\.bdf")
_EVENTS = re.compile(r"(?i).*evt([_. -].*)?\.bdf")

_TAG = struct.Struct(">iiIi")  # kind, type, size, next
_FILE_ID, _BLOCK_START, _BLOCK_END = 100, 104, 105
_ROLE, _MEASUREMENT, _NUMBER, _NAME = 115, 116, 117, 118  # the tags of a link
_PREVIOUS, _NEXT = b"\0\0\0\1", b"\0\0\0\2"
_LONGEST_NAME = 4096
_BIDS_PART = re.compile(r"(.*_split-)(\d+)(_.*)")
_PART_MARK = re.compile(r"_split-\d+|(-\d+)+(?=\.\w+$)")
_NUMBERED = re.compile(r"(.+)-[1-9]\d*")


class Part(NamedTuple):
    stated: str  # empty where the header names none
    named: Path | None  # the file of that name
    own: Path | None  # the file that is named as the header is

    @property
    def is_in_doubt(self) -> bool:
        return bool(self.named and self.own and self.named.stem.lower() != self.own.stem.lower())

    @property
    def file(self) -> Path | None:
        """A file that has a header of its own name belongs to that header."""
        is_anothers = self.is_in_doubt and self.named and beside(self.named, *HEADER_ENDINGS)
        return self.own if is_anothers else self.named or self.own


class Link(NamedTuple):
    name: str  # as it was when the file was saved
    measurement: bytes
    number: int  # of the part, from 0


class Outline(NamedTuple):
    is_fif: bool
    is_whole: bool
    previous: Link | None
    next: Link | None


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


def is_folder_recording(path: Path) -> bool:
    return path.suffix.lower() in FOLDERS and path.is_dir()


def files_inside(folder: Path) -> list[Path]:
    """Those that are read, also links that lead nowhere. A video beside them is no part."""
    endings = FOLDERS[folder.suffix.lower()]
    files = folder.glob("*" if folder.suffix.lower() == ".mff" else "**/*")
    return sorted(file for file in files if file.suffix in endings and file.name[0] != ".")


def _opening(path: Path, count: int) -> bytes:
    """Nothing if the file cannot be read: its reader gives the cause."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as stream:
                return stream.read(count)
    return b""


def is_ant(path: Path) -> bool:
    """Whether a .cnt is ANT Neuro's, and not Neuroscan's."""
    return _opening(path, 4) in (b"RIFF", b"RF64")


def is_nihon_kohden(path: Path) -> bool:
    """Whether an .eeg is Nihon Kohden's, and not BrainVision's. Its files show a damaged one."""
    if _NIHON_KOHDEN.match(_opening(path, 16)):
        return True
    return bool(beside(path, ".21e", ".pnt")) and not beside(path, *HEADER_ENDINGS)


def layout_samples(layout: Path) -> Part:
    """Those of Persyst's .lay."""
    return _part(layout, _opening(layout, _HEADER_BYTES), b"File", ".dat")


def marker_ending(header: Path) -> str:
    return ".amrk" if header.suffix.lower() == ".ahdr" else ".vmrk"


def header_parts(header: Path) -> tuple[Part, Part]:
    """Its samples and its markers."""
    content = _opening(header, _HEADER_BYTES)
    samples = _part(header, content, b"DataFile", *_SAMPLE_ENDINGS)
    return samples, _part(header, content, b"MarkerFile", marker_ending(header))


def _part(header: Path, content: bytes, key: bytes, *endings: str) -> Part:
    line = re.search(rb"(?im)^%b *=([^\r\n\0]+)" % key, content)
    try:
        stated = line[1].decode() if line else ""
    except UnicodeDecodeError:
        stated = line[1].decode("cp1252", "replace") if line else ""
    name = re.split(r"[/\\]", stated.strip().replace("$b", header.stem))[-1]
    own = beside(header, *sorted(endings, key=lambda ending: not name.lower().endswith(ending)))
    return Part(name, file_named(header.parent, name), own)


def sample_file(path: Path) -> Path | None:
    """That of the same name, as in EEGLAB: renaming leaves the old name inside the .set."""
    if (own := beside(path, ".fdt")) or not (path.is_file() and files_ending(path.parent, ".fdt")):
        return own
    named = path.parent / _name_in_file(path.absolute(), path.stat().st_mtime_ns)
    return named if named.is_file() else None


def stated_name(eeg: dict[str, Any]) -> str:
    """Of the sample file, from the fields of the .set. Empty if it names none."""
    from somabci.recordings.formats.matlab.variables import text_in

    names = (re.split(r"[/\\]", text_in(eeg.get(key)))[-1] for key in ("data", "datfile"))
    return next(filter(_is_sample_file, names), "")


def read_fields(path: Path, fields: tuple[str, ...]) -> dict[str, Any]:
    # Not at the top: Snakemake imports this module, and few cohorts need NumPy and SciPy for it.
    from somabci.recordings.formats.matlab.variables import read_tree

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


def event_file(path: Path) -> Path | None:
    """For data.bdf and data.1.bdf it is evt.bdf; labs also name it S1_evt.bdf."""
    if path.suffix.lower() != ".bdf" or _EVENTS.fullmatch(path.name):
        return None
    data = _DATA.fullmatch(path.name)
    found = file_named(path.parent, f"{data[1]}evt{data[2] or ''}.bdf") if data else None
    # Some versions put each stretch in a numbered folder below the events.
    if not found and path.name.lower() == "data.bdf" and path.parent.name.isdecimal():
        found = file_named(path.parent.parent, "evt.bdf")
    return found or beside(path, "_evt.bdf", ".evt.bdf", "-evt.bdf")


def data_files(events: Path) -> list[Path]:
    """The files whose events this file holds."""
    if not _EVENTS.fullmatch(events.name) or not events.is_file():
        return []
    below = [folder for folder in sorted(events.parent.iterdir()) if folder.name.isdecimal()]
    files = (file for folder in (events.parent, *below) for file in files_ending(folder, ".bdf"))
    return [file for file in files if event_file(file) == events]


def outline(path: Path) -> Outline:
    status = path.stat()
    return _outline(path.absolute(), status.st_size, status.st_mtime_ns, status.st_ino)


def later_parts(first: Path) -> list[Path]:
    """As far as they exist."""
    parts = [first]
    while first.is_file() and (part := _next_part(parts[-1], len(parts))) and part not in parts:
        parts.append(part)
    return parts[1:]


def is_later_part(path: Path) -> bool:
    if not path.is_file():
        return False
    if outline(path).previous:
        firsts = (file for file in files_ending(path.parent, ".fif") if not outline(file).previous)
        return any(path in later_parts(first) for first in firsts)
    numbered = _NUMBERED.fullmatch(path.stem)  # Neuromag's parts may not name the one before
    return numbered is not None and path in later_parts(path.with_stem(numbered[1]))


def _next_part(part: Path, number: int) -> Path | None:
    """Renaming leaves the old names in the links, and another recording may now have them."""
    if (link := outline(part).next) is None:
        return None

    def follows(file: Path) -> bool:
        back = outline(file).previous
        return back is not None and back.measurement == link.measurement

    usual = file_named(part.parent, _usual_name(part.name, number))
    is_unlinked = usual and link.name in ("", usual.name) and not outline(usual).previous
    if usual and (follows(usual) or is_unlinked):
        return usual
    named = file_named(part.parent, link.name)
    if named and (back := outline(named).previous):
        is_ours = file_named(part.parent, back.name) in (None, part)
        return named if is_ours and follows(named) else None
    recording = _PART_MARK.sub("", link.name)
    renamed = [
        file
        for file in files_ending(part.parent, ".fif")
        if (back := outline(file).previous)
        and follows(file)
        and (_PART_MARK.sub("", back.name), back.number) == (recording, number - 1)
    ]
    return named or (renamed[0] if len(renamed) == 1 else None)


def _usual_name(name: str, number: int) -> str:
    """What MNE and BIDS call the part after the one of this name, which has this number from 1."""
    if bids := _BIDS_PART.fullmatch(name):
        return f"{bids[1]}{int(bids[2]) + 1:0{len(bids[2])}}{bids[3]}"
    stem, _, ending = name.rpartition(".")
    return f"{stem.removesuffix(f'-{number - 1}')}-{number}.{ending}"


@lru_cache(maxsize=4096)
def _outline(path: Path, size: int, changed: int, inode: int) -> Outline:
    end, open_blocks = 0, 0
    links: dict[bytes, Link] = {}
    fields: dict[int, bytes] = {}
    with path.open("rb") as stream:
        while len(tag := stream.read(_TAG.size)) == _TAG.size:
            kind, _, length, following = _TAG.unpack(tag)
            if not end and kind != _FILE_ID:
                return Outline(False, False, None, None)
            open_blocks += (kind == _BLOCK_START) - (kind == _BLOCK_END)
            end = stream.tell() + length
            if kind in (_ROLE, _MEASUREMENT, _NUMBER, _NAME):
                fields[kind] = stream.read(min(length, _LONGEST_NAME))
            elif kind == _BLOCK_END:
                if _ROLE in fields:
                    links[fields[_ROLE]] = _link(fields)
                fields = {}
            if following < 0 or end > size:
                break
            stream.seek(max(end, following))
    is_whole = 0 < end <= size and open_blocks <= 0
    return Outline(True, is_whole, links.get(_PREVIOUS), links.get(_NEXT))


def _link(fields: dict[int, bytes]) -> Link:
    name = re.split(r"[/\\]", fields.get(_NAME, b"").decode("latin-1"))[-1]
    return Link(name, fields.get(_MEASUREMENT, b""), int.from_bytes(fields.get(_NUMBER, b"")))
