"""The streams of an XDF file, from a walk over its chunks. pyxdf would skip damage in silence."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO, NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml.ElementTree import fromstring

from somabci.recordings import limits
from somabci.recordings.formats.binary import bytes_at, numbered_channels

_STREAM_HEADER, _SAMPLES, _BOUNDARY, _FOOTER = 2, 3, 5, 6
_WIDTHS = {"int16": 2, "int32": 4, "float32": 4, "int64": 8, "double64": 8, "string": 2}
_TAIL_BYTES = 16


class Stream(NamedTuple):
    number: int
    name: str
    kind: str
    sfreq: float  # 0 for most streams of markers
    storage: str
    n_channels: int
    described: list[Element]
    lag: float  # seconds by which the device says that its time stamps are late

    def field(self, key: str) -> list[str]:
        """Each channel's label, type or unit, or '' where the header has none."""
        texts = [channel.findtext(key, "").strip() for channel in self.described]
        return texts if len(texts) == self.n_channels else [""] * self.n_channels

    def channels(self) -> tuple[str, ...]:
        given = zip(self.field("label"), self.field("name"), strict=True)
        pairs = zip(given, numbered_channels(self.n_channels), strict=True)
        return tuple(label or name or number for (label, name), number in pairs)


@dataclass
class Chunks:
    whole_bytes: int = 4  # up to the end of the last whole chunk
    headers: dict[int, Stream] = field(default_factory=dict)
    filled: set[int] = field(default_factory=set)
    closed: set[int] = field(default_factory=set)
    has_boundaries: bool = False  # LabRecorder writes these, and a footer when it is stopped

    def streams(self) -> list[Stream]:
        """Those that hold samples. A name that is taken gets a number, as in `EEG (2)`."""
        named: dict[str, Stream] = {}
        for stream in (s for number, s in self.headers.items() if number in self.filled):
            name = f"{stream.name} ({stream.number})" if stream.name in named else stream.name
            named[name] = stream._replace(name=name)
        return list(named.values())


def walk_chunks(path: Path) -> Chunks:
    """A recorder that crashes leaves a last chunk that is cut, or zeros. The walk ends there."""
    chunks, size = Chunks(), path.stat().st_size
    with path.open("rb") as file:
        if file.read(4) != b"XDF:":
            raise limits.damaged(path, "it does not begin with an XDF header")
        tail = bytes_at(path, max(size - _TAIL_BYTES, 0), min(size, _TAIL_BYTES))
        while file.tell() < size:
            length = _count(file)
            if length is None or length < 2 or (end := file.tell() + length) > size:
                if tail.rstrip().endswith(b"</info>") or (length is None and any(tail)):
                    raise limits.damaged(path, f"no chunk begins at byte {chunks.whole_bytes:,}")
                break
            if not any(tail) and _runs_into_zeros(path, end, size):
                break
            _read_chunk(path, file, length, chunks)
            chunks.whole_bytes = file.seek(end)
    return chunks


def number_in(text: str) -> float:
    """0 where the text is no finite number."""
    try:
        return number if math.isfinite(number := float(text)) else 0.0
    except ValueError:
        return 0.0


def _runs_into_zeros(path: Path, end: int, size: int) -> bool:
    """No chunk follows this one, and its own end may never have been written."""
    return end < size and not any(bytes_at(path, end - 1, 2))


def _read_chunk(path: Path, file: BinaryIO, length: int, chunks: Chunks) -> None:
    tag, number = (int.from_bytes(file.read(width), "little") for width in (2, 4))
    if tag == _STREAM_HEADER:
        text = file.read(min(max(length - 6, 0), limits.MAX_HEADER_BYTES))
        chunks.headers[number] = _stream(path, number, text)
    elif tag == _SAMPLES:
        count, stream = _count(file), chunks.headers.get(number)
        if (
            not stream
            or count is None
            or count * stream.n_channels * _WIDTHS.get(stream.storage, 1) > length
        ):
            raise limits.damaged(path, "a chunk is too short for its samples")
        chunks.filled |= {number} if count else set()
    elif tag == _FOOTER:
        chunks.closed.add(number)
    elif tag == _BOUNDARY:
        chunks.has_boundaries = True


def _count(file: BinaryIO) -> int | None:
    width = int.from_bytes(file.read(1))
    return int.from_bytes(file.read(width), "little") if width in (1, 4, 8) else None


def _stream(path: Path, number: int, text: bytes) -> Stream:
    try:
        info = fromstring(text.decode(errors="replace"))
        return Stream(
            number=number,
            name=info.findtext("name", ""),
            kind=info.findtext("type", ""),
            sfreq=float(info.findtext("nominal_srate", "")),
            storage=info.findtext("channel_format", ""),
            n_channels=max(int(info.findtext("channel_count", "")), 1),
            described=info.findall("desc/channels/channel"),
            lag=number_in(info.findtext("desc/synchronization/offset_mean", "")),
        )
    except (ParseError, ValueError, LookupError):
        raise limits.damaged(path, "a stream's header cannot be read") from None
