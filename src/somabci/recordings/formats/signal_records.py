"""The samples of EDF, BDF and GDF: equal records, each with a stretch of every signal in turn."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from somabci.common.arrays import Floats
from somabci.recordings import limits

INT24, UINT24 = "<i3", "<u3"


@dataclass(frozen=True)
class Signal:
    label: str
    unit: str
    physical: tuple[float, float]  # what the two digital values stand for
    digital: tuple[float, float]
    length: int  # values in a record
    storage: str  # a NumPy type, INT24 or UINT24

    @property
    def width(self) -> int:
        return int(self.storage[-1])

    @property
    def has_range(self) -> bool:
        return all(
            math.isfinite(high - low) and high != low for low, high in (self.physical, self.digital)
        )

    @cached_property
    def gain_and_offset(self) -> tuple[float, float]:
        if not self.has_range:
            return 1.0, 0.0
        gain = (self.physical[1] - self.physical[0]) / (self.digital[1] - self.digital[0])
        return gain, self.physical[0] - gain * self.digital[0]

    def in_its_unit(self, digital: NDArray[Any]) -> Floats:
        gain, offset = self.gain_and_offset
        return digital * np.float64(gain) + offset


@dataclass(frozen=True)
class Records:
    path: Path
    start: int  # of the first record, in bytes
    count: int
    seconds: float  # of each
    signals: tuple[Signal, ...]

    @cached_property
    def edges(self) -> list[int]:
        """Where each signal begins in a record, and the record's size."""
        return [0, *itertools.accumulate(s.length * s.width for s in self.signals)]

    @property
    def end(self) -> int:
        return self.start + self.count * self.edges[-1]

    def whole_in_file(self) -> int:
        return max(self.path.stat().st_size - self.start, 0) // self.edges[-1]

    def rate(self, length: int) -> float:
        return round(length / self.seconds, 9)

    def open(self) -> "OpenRecords":
        limits.check_whole(self.path, self.end)
        shape = (self.count, self.edges[-1])
        name = str(self.path)  # NumPy would resolve a Path, at every read
        return OpenRecords(self, np.asarray(np.memmap(name, "u1", "r", self.start, shape)))


@dataclass(frozen=True)
class OpenRecords:
    records: Records
    content: NDArray[np.uint8]  # records × bytes, mapped from the disk

    def bytes_of(self, index: int) -> NDArray[np.uint8]:
        return self.content[:, self.records.edges[index] : self.records.edges[index + 1]]

    def digital(self, index: int, start: int = 0, stop: int | None = None) -> NDArray[Any]:
        """A signal's stored values, counted at its own rate."""
        signal, rows = self.records.signals[index], self.bytes_of(index)
        first, skipped = divmod(start * signal.width, rows.shape[1])
        last, taken = divmod(rows.size if stop is None else stop * signal.width, rows.shape[1])
        parts = [rows[first : first + 1, skipped:taken]]
        if first < last:
            parts = [rows[first, skipped:], rows[first + 1 : last], rows[last : last + 1, :taken]]
        return _values(np.concatenate(parts, axis=None), signal)

    def digital_of_like(self, indices: range, start: int, stop: int) -> NDArray[Any]:
        """Signals × samples, for neighbours of one rate and storage. It reads whole records."""
        signal, edges = self.records.signals[indices.start], self.records.edges
        first, end = start // signal.length, -(-stop // signal.length)
        stored = self.content[first:end, edges[indices.start] : edges[indices.stop]]
        by_signal = stored.reshape(end - first, len(indices), -1).swapaxes(0, 1)
        values = _values(by_signal.flatten(), signal).reshape(len(indices), -1)
        return values[:, start - first * signal.length : stop - first * signal.length]


def _values(stored: NDArray[np.uint8], signal: Signal) -> NDArray[Any]:
    if signal.width != 3:
        return stored.view(signal.storage)
    wide = np.zeros((len(stored) // 3, 4), np.uint8)
    wide[:, 1:] = stored.reshape(-1, 3)
    return wide.view(signal.storage.replace("3", "4")).ravel() >> 8
