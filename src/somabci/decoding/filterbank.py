"""Butterworth band-pass filtering of trials, as if each run had been filtered whole."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from somabci.arrays import Floats, Ints

Band = tuple[float, float]
_MARGIN = 2.5  # seconds of real signal either side of a trial, at least
_TRIALS_AT_ONCE = 8


class Signal(Protocol):
    @property
    def sfreq(self) -> float: ...
    @property
    def n_samples(self) -> int: ...
    @property
    def read(self) -> Callable[[int, int], Floats]: ...


@dataclass(frozen=True)
class FilterBank:
    bands: Sequence[Band]
    order: int = 4
    causal: bool = False

    def margin(self, sfreq: float) -> int:
        """Samples after which the slowest filter's ringing has died away."""
        narrowest = min(min(high - low, low, sfreq / 2 - high) for low, high in self.bands)
        return round(sfreq * _MARGIN * max(1, 2 / narrowest * self.order / 4))

    def trials(
        self, signal: Signal, starts: Ints, length: int
    ) -> Iterator[tuple[Ints, int, Floats]]:
        """Yield (which trials, which band, trials × channels × samples), a few at a time."""
        margin = self.margin(signal.sfreq)
        inside = (starts >= margin) & (starts + length + margin <= signal.n_samples)
        by_fft = inside & (not self.causal)
        size = length + 2 * margin
        gains = [power_gain(band, self.order, signal.sfreq, size) for band in self.bands]
        waiting = np.flatnonzero(by_fft)
        for first in range(0, len(waiting), _TRIALS_AT_ONCE):
            which = waiting[first : first + _TRIALS_AT_ONCE]
            spectra = np.fft.rfft(centred_segments(signal, starts[which] - margin, size))
            for band, gain in enumerate(gains):
                filtered: Floats = np.fft.irfft(spectra * gain.astype(np.float32), size)
                yield which, band, filtered[..., margin : margin + length]
        for trial in np.flatnonzero(~by_fft):
            for band, filtered in enumerate(self._by_recursion(signal, starts[trial], length)):
                yield np.array([trial]), band, filtered[np.newaxis]

    def _by_recursion(self, signal: Signal, start: int, length: int) -> Iterator[Floats]:
        """Near an end of the run, only the filter itself gives the filter's edge effects."""
        from scipy.signal import butter, sosfilt, sosfiltfilt  # a second to import; rarely needed

        reach = 3 * self.margin(signal.sfreq)
        first = max(start - reach, 0)
        piece = signal.read(first, min(start + length + reach, signal.n_samples)).astype(float)
        piece -= piece[:, :1]  # a causal filter would ring after the step to a DC offset
        for band in self.bands:
            sections = butter(self.order, band, "band", fs=signal.sfreq, output="sos")
            filtered = (sosfilt if self.causal else sosfiltfilt)(sections, piece)
            yield filtered[:, start - first : start - first + length]


def power_gain(band: Band, order: int, sfreq: float, size: int) -> Floats:
    """|H|² of a digital Butterworth band-pass, the gain of running it both ways, at FFT bins."""
    low, high = np.tan(np.pi * np.array(band) / sfreq)
    warped = np.tan(np.pi * np.fft.rfftfreq(size))
    with np.errstate(divide="ignore", over="ignore"):
        detuning = (warped**2 - low * high) / (warped * (high - low))
        return 1 / (1 + detuning ** (2 * order))


def centred_segments(signal: Signal, starts: Ints, size: int) -> Floats:
    """Float32 segments, centred first so that a large DC offset costs no precision."""
    segments = [signal.read(start, start + size) for start in starts.tolist()]
    return np.array([segment - segment[:, size // 2, None] for segment in segments], np.float32)
