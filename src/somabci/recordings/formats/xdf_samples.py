"""XDF streams as pyxdf loads them: on one clock, but with the time stamps that they were given."""

import io
import logging
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import pyxdf

from somabci.common.arrays import Floats
from somabci.recordings import limits
from somabci.recordings.formats.xdf_chunks import Stream

_LATEST_S = 1e11


class Samples(NamedTuple):
    values: Any  # samples × channels; lists of text for a stream of strings
    stamps: Floats


class _Head(io.RawIOBase):
    """The first `size` bytes of a file."""

    def __init__(self, file: BinaryIO, size: int) -> None:
        self._file, self._left = file, size

    def readable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._file.tell()

    def readinto(self, buffer: Any) -> int:
        found = self._file.read(min(len(buffer), self._left))
        buffer[: len(found)] = found
        self._left -= len(found)
        return len(found)


def load_samples(path: Path, whole_bytes: int, streams: list[Stream]) -> dict[int, Samples]:
    """pyxdf's own removal of jitter is off: it fits a line through short gaps, and to markers."""

    def stop_at_damage(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.ERROR and "footer" not in record.getMessage():
            raise limits.damaged(path, "a chunk of samples cannot be read")
        return False

    lags = {stream.number: stream.lag for stream in streams}
    logger = logging.getLogger("pyxdf.pyxdf")
    logger.addFilter(stop_at_damage)
    try:
        with limits.library_errors(path, "XDF"), path.open("rb") as file:
            whole = io.BufferedReader(_Head(file, whole_bytes), 2**20)
            loaded, _ = pyxdf.load_xdf(whole, list(lags), dejitter_timestamps=False)
    finally:
        logger.removeFilter(stop_at_damage)
    found = {}
    for stream in loaded:
        number = stream["info"]["stream_id"]
        found[number] = Samples(stream["time_series"], stream["time_stamps"] - lags[number])
        if not (np.abs(found[number].stamps) < _LATEST_S).all():
            raise limits.damaged(path, "a time stamp is not a possible time")
    if not all(len(found[number].stamps) for number in lags):
        raise limits.damaged(path, "a stream's samples are lost")
    return found
