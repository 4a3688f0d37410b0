"""The two files that a BrainVision header names. Renaming the three leaves old names inside."""

import re
from pathlib import Path
from typing import NamedTuple

from somabci.recordings.folders import beside, file_named

_HEADER_BYTES = 65536
_SAMPLE_ENDINGS = (".eeg", ".dat", ".seg")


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
        is_anothers = self.is_in_doubt and self.named and beside(self.named, ".vhdr")
        return self.own if is_anothers else self.named or self.own


def header_parts(header: Path) -> tuple[Part, Part]:
    """Its samples and its markers."""
    content = b""
    if header.is_file():
        with header.open("rb") as stream:
            content = stream.read(_HEADER_BYTES)
    samples = _part(header, content, b"DataFile", *_SAMPLE_ENDINGS)
    return samples, _part(header, content, b"MarkerFile", ".vmrk")


def _part(header: Path, content: bytes, key: bytes, *endings: str) -> Part:
    line = re.search(rb"(?im)^%b *=([^\r\n\0]+)" % key, content)
    try:
        stated = line[1].decode() if line else ""
    except UnicodeDecodeError:
        stated = line[1].decode("cp1252", "replace") if line else ""
    name = re.split(r"[/\\]", stated.strip().replace("$b", header.stem))[-1]
    own = beside(header, *sorted(endings, key=lambda ending: not name.lower().endswith(ending)))
    return Part(name, file_named(header.parent, name), own)
