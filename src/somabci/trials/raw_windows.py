"""Unfiltered windows of a session's runs, read in batches, for the guards."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from somabci.common.arrays import Floats, Ints
from somabci.recordings.recording import Recording

_STEP_RATE = 50.0  # Hz
_VALUES_AT_ONCE = 200_000
_MOST_KEPT = 10_000_000  # values


@dataclass(frozen=True)
class RawWindows:
    runs: Sequence[Recording]
    run: Ints  # index into runs
    starts: Ints
    length: int
    kept: Sequence[Floats] = ()
    channel_step: int = 1  # only every so-manieth channel is taken

    def subset(self, chosen: Ints) -> "RawWindows":
        return replace(self, run=self.run[chosen], starts=self.starts[chosen], kept=())

    def few_channels(self, most: int) -> "RawWindows":
        return replace(self, channel_step=-(-len(self.runs[0].channels) // most), kept=())

    def in_memory(self) -> "RawWindows":
        """Read once for several passes, if they are small enough."""
        values = len(self.starts) * len(self.runs[0].channels) * self.length
        return replace(self, kept=list(self.batches())) if values <= _MOST_KEPT else self

    def batches(self, every: int = 1) -> Iterator[Floats]:
        """Windows × channels × every so-manieth sample, a few at a time."""
        if self.kept:
            yield from (batch[..., ::every] for batch in self.kept)
            return
        size = max(_VALUES_AT_ONCE // (len(self.runs[0].channels) * self.length), 1)
        for first in range(0, len(self.starts), size):
            windows = self._read(self.run[first : first + size], self.starts[first : first + size])
            with np.errstate(over="ignore"):
                batch = np.array(
                    [one[:: self.channel_step, ::every] for one in windows], np.float32
                )
            yield batch

    def steps(self) -> Floats:
        """Windows × channels × the differences between samples that are 20 ms apart."""
        every = max(min(round(self.runs[0].sfreq / _STEP_RATE), self.length - 1), 1)
        with np.errstate(invalid="ignore", over="ignore"):
            return np.concatenate([np.diff(batch) for batch in self.batches(every)])

    def _read(self, run: Ints, starts: Ints) -> list[Floats]:
        if (run == run[0]).all() and np.ptp(starts) < len(starts) * self.length:  # they overlap
            first = int(starts.min())
            samples = _padded(self.runs[run[0]], first, int(starts.max()) + self.length)
            return [samples[:, at : at + self.length] for at in (starts - first).tolist()]
        places = zip(run.tolist(), starts.tolist(), strict=True)
        return [_padded(self.runs[index], at, at + self.length) for index, at in places]


def _padded(run: Recording, start: int, stop: int) -> Floats:
    """A stored epoch may lack the sample at an edge; its neighbour stands in."""
    samples = run.read(max(start, 0), min(stop, run.n_samples))
    lacking = max(-start, 0), max(stop - run.n_samples, 0)
    return np.pad(samples, ((0, 0), lacking), "edge") if any(lacking) else samples
