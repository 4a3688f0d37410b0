"""The streams of an XDF file, from a walk over its chunks. pyxdf would skip damage in silence."""

from pathlib import Path
from typing import BinaryIO, NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml.ElementTree import fromstring

from somabci.recordings import limits
from somabci.recordings.formats.binary import numbered_channels

_STREAM_HEADER, _SAMPLES = 2, 3
_WIDTHS = {"int16": 2, "int32": 4, "float32": 4, "int64": 8, "double64": 8, "string": 2}


class Stream(NamedTuple):
    number: int
    name: str
    kind: str
    sfreq: float  # 0 for markers
    storage: str
    n_channels: int
    described: list[Element]

    def field(self, key: str) -> list[str]:
        """Each channel's label, type or unit, or '' where the header has none."""
        texts = [channel.findtext(key, "").strip() for channel in self.described]
        return texts if len(texts) == self.n_channels else [""] * self.n_channels

    def channels(self) -> tuple[str, ...]:
        pairs = zip(self.field("label"), numbered_channels(self.n_channels), strict=True)
        return tuple(label or number for label, number in pairs)


def list_streams(path: Path) -> list[Stream]:
    """The streams that hold samples."""
    streams: dict[int, Stream] = {}
    filled, size = set(), path.stat().st_size
    with path.open("rb") as file:
        if file.read(4) != b"XDF:":
            raise limits.damaged(path, "it does not begin with an XDF header")
        while file.tell() < size:
            length = _count(path, file)
            if (end := file.tell() + length) > size or length < 2:
                raise limits.truncated(path, "it ends in the middle of a chunk")
            tag, number = (int.from_bytes(file.read(width), "little") for width in (2, 4))
            if tag == _STREAM_HEADER:
                text = file.read(min(max(length - 6, 0), limits.MAX_HEADER_BYTES))
                streams[number] = _stream(path, number, text)
            elif tag == _SAMPLES:
                count, stream = _count(path, file), streams.get(number)
                if (
                    not stream
                    or count * stream.n_channels * _WIDTHS.get(stream.storage, 1) > length
                ):
                    raise limits.damaged(path, "a chunk is too short for its samples")
                filled |= {number} if count else set()
            file.seek(end)
    return [stream for number, stream in streams.items() if number in filled]


def _count(path: Path, file: BinaryIO) -> int:
    width = int.from_bytes(file.read(1))
    if width not in (1, 4, 8):
        raise limits.damaged(path, f"no chunk begins at byte {file.tell() - 1:,}")
    return int.from_bytes(file.read(width), "little")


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
        )
    except (ParseError, ValueError, LookupError):
        raise limits.damaged(path, "a stream's header cannot be read") from None
