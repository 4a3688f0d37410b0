"""The files of a split FIF recording. Each names the next, whatever its size."""

import re
import struct
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from somabci.recordings.folders import file_named, files_ending

_TAG = struct.Struct(">iiIi")  # kind, type, size, next
_FILE_ID, _BLOCK_START, _BLOCK_END = 100, 104, 105
_ROLE, _MEASUREMENT, _NUMBER, _NAME = 115, 116, 117, 118  # the tags of a link
_PREVIOUS, _NEXT = b"\0\0\0\1", b"\0\0\0\2"
_LONGEST_NAME = 4096
_BIDS_PART = re.compile(r"(.*_split-)(\d+)(_.*)")
_PART_MARK = re.compile(r"_split-\d+|(-\d+)+(?=\.\w+$)")
_NUMBERED = re.compile(r"(.+)-[1-9]\d*")


class Link(NamedTuple):
    name: str  # as it was when the file was saved
    measurement: bytes
    number: int  # of the part, from 0


class Outline(NamedTuple):
    is_fif: bool
    is_whole: bool
    previous: Link | None
    next: Link | None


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
