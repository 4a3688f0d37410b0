"""The sample file of a BrainVision recording: binary or text, by time or by channel."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from somabci.common.errors import UserError
from somabci.recordings import limits
from somabci.recordings.formats.binary import frames

Stored = Callable[[int, int], NDArray[Any]]  # start, stop → channels × samples
_TYPES = {"INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4"}
_SECTIONS = ("common infos", "binary infos", "ascii infos")


class Fields:
    """The header's description of the samples."""

    def __init__(self, path: Path, sections: Mapping[str, Sequence[tuple[str, str]]]) -> None:
        self.path = path
        entries = (entry for name in _SECTIONS for entry in sections.get(name, ()))
        self._values = {key: value.strip().upper() for key, value in entries}

    def word(self, key: str) -> str:
        return self._values.get(key.lower(), "")

    def count(self, key: str, default: int | None = None) -> int:
        word = self.word(key)
        if not word and default is not None:
            return default
        if not (word.isascii() and word.isdecimal() and len(word) < 19):
            raise limits.damaged(self.path, f"it gives no usable {key}")
        return int(word)

    def choice(self, key: str, *words: str) -> str:
        """The first of `words` is the format's default."""
        if (word := self.word(key) or words[0]) not in words:
            raise limits.damaged(self.path, f"its {key} is none of {', '.join(words)}")
        return word


def open_samples(
    path: Path, fields: Fields, last_marker: int | None
) -> tuple[int, Stored, list[str]]:
    """The number of samples, their reader, and notes."""
    n_channels, stated = fields.count("NumberOfChannels"), fields.count("DataPoints", 0)
    by_channel = fields.choice("DataOrientation", "MULTIPLEXED", "VECTORIZED") == "VECTORIZED"
    if fields.choice("DataFormat", "BINARY", "ASCII") == "ASCII":
        values = _from_text(path, fields, by_channel)
        if len(values) != n_channels or values.shape[1] < stated:
            raise limits.damaged(path, f"it does not have the size that {fields.path.name} gives")
        return values.shape[1], lambda start, stop: values[:, start:stop], []
    storage = _TYPES[fields.choice("BinaryFormat", *_TYPES)]
    is_big = fields.word("UseBigEndianOrder") == "YES" and storage != "f4"  # only integers have it
    stored = np.dtype(">" + storage if is_big else "<" + storage)
    offset, frame = fields.count("DataOffset", 0), n_channels * stored.itemsize
    around = offset + fields.count("TrailerSize", 0)
    limits.check_whole(path, around + max(stated, 1) * frame)
    if fields.count("SegmentHeaderSize", 0) or fields.count("ChannelOffset", 0):
        raise UserError(f"{fields.path}: has headers between its samples. Export it without them.")
    n_samples, rest = divmod(path.stat().st_size - around, frame)
    if by_channel and (rest or stated not in (0, n_samples)):
        raise limits.truncated(path, f"its size does not fit {fields.path.name}")
    # After a crash the markers end with the samples. In a copy that was cut they go on.
    if rest and (last_marker is None or not n_samples / 2 < last_marker <= n_samples):
        raise limits.truncated(path, "it ends in the middle of a sample")
    notes = ["its last sample is cut off, as after a crash of the recorder, and is left out."]
    if by_channel:
        firsts = (offset + row * n_samples * stored.itemsize for row in range(n_channels))
        rows = [frames(path, first, stored) for first in firsts]
        return n_samples, lambda start, stop: np.array([row(start, stop) for row in rows]), []
    read = frames(path, offset, (stored, (n_channels,)))
    return n_samples, lambda start, stop: read(start, stop).T, notes * bool(rest)


def _from_text(path: Path, fields: Fields, by_channel: bool) -> NDArray[Any]:
    comma = "." if fields.word("DecimalSymbol") == "," else " "
    skipped = fields.count("SkipColumns", 0)
    with limits.library_errors(path, "BrainVision text"), path.open(encoding="latin-1") as text:
        lines = (line.replace(",", comma).split(None, skipped)[skipped:] for line in text)
        numbers = (line[0] if line else "" for line in lines)
        values = np.loadtxt(numbers, "f4", skiprows=fields.count("SkipLines", 0), ndmin=2)
    return values if by_channel else values.T
