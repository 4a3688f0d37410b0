"""Butterworth band-pass filtering of trials, as if each run had been filtered whole."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

import numpy as np

from somabci.common.arrays import Floats, Ints, Mask

Band = tuple[float, float]
_MARGIN = 2.5  # seconds of real signal either side of a trial, at least
_RINGING = 1.75  # × order ÷ bandwidth: seconds after which covariances are right to 1e-4
_NARROWEST = 0.01  # Hz; a band that ends nearer to Nyquist would need margins without end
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
        return round(sfreq * max(_MARGIN, ringing_seconds(self.bands, self.order, sfreq)))

    def takes_fft(self, signal: Signal, starts: Ints, length: int) -> Mask:
        """The trials with a margin of real signal on both sides, which an FFT can filter."""
        margin = self.margin(signal.sfreq)
        inside = (starts >= margin) & (starts + length + margin <= signal.n_samples)
        return inside & (not self.causal)

    def trials(
        self, signal: Signal, starts: Ints, length: int
    ) -> Iterator[tuple[Ints, int, Floats]]:
        """Yield (which trials, which band, trials × channels × samples), a few at a time."""
        margin = self.margin(signal.sfreq)
        by_fft = self.takes_fft(signal, starts, length)
        size = length + 2 * margin
        gains = [power_gain(band, self.order, signal.sfreq, size) for band in self.bands]
        for which in in_batches(np.flatnonzero(by_fft)):
            segments = centred_segments(signal, starts[which] - margin, size)
            spectra = np.fft.rfft(segments, norm="ortho")  # with a `norm`, float32 stays float32
            for band, gain in enumerate(gains):
                filtered: Floats = np.fft.irfft(spectra * gain.astype("f4"), size, norm="ortho")
                yield which, band, filtered[..., margin : margin + length]
        for trial in np.flatnonzero(~by_fft):
            for band, filtered in enumerate(self._by_recursion(signal, starts[trial], length)):
                yield np.array([trial]), band, filtered[np.newaxis]

    def _by_recursion(self, signal: Signal, start: int, length: int) -> Iterator[Floats]:
        """Near an end of the run, only the filter itself gives the filter's edge effects."""
        from scipy.signal import sosfilt  # a second to import; rarely needed

        reach = 3 * self.margin(signal.sfreq)
        first = max(start - reach, 0)
        piece = signal.read(first, min(start + length + reach, signal.n_samples)).astype(float)
        piece -= piece[:, :1]  # a causal filter would ring after the step to a DC offset
        for band in self.bands:
            sections, steady = _butterworth(self.order, tuple(band), signal.sfreq)
            if self.causal:
                yield sosfilt(sections, piece)[:, start - first :][:, :length]
            else:
                yield _both_ways(sections, steady, piece, start - first)[:, :length]


def _both_ways(sections: Floats, steady: Floats, piece: Floats, start: int) -> Floats:
    """SciPy's `sosfiltfilt` from sample `start` on, which is as far as the way back must go."""
    from scipy.signal import sosfilt

    edge = 3 * (2 * len(sections) + 1)
    padded = np.pad(piece, ((0, 0), (edge, edge)), "reflect", reflect_type="odd")
    forward = sosfilt(sections, padded, zi=steady * padded[:, :1])[0][:, edge + start :]
    backward = sosfilt(sections, forward[:, ::-1], zi=steady * forward[:, -1:])[0]
    return backward[:, edge:][:, ::-1]


@lru_cache(maxsize=64)
def _butterworth(order: int, band: Band, sfreq: float) -> tuple[Floats, Floats]:
    """Its sections, and their state after a constant input of 1."""
    from scipy.signal import butter, sosfilt_zi

    sections = butter(order, band, "band", fs=sfreq, output="sos")
    return sections, sosfilt_zi(sections)[:, np.newaxis]


def ringing_seconds(bands: Sequence[Band], order: int, sfreq: float) -> float:
    """How much signal the slowest of these filters needs on either side."""
    narrowest = min(min(high - low, low, sfreq / 2 - high) for low, high in bands)
    return _RINGING * order / max(narrowest, _NARROWEST)


def in_batches(trials: Ints) -> list[Ints]:
    """Few enough trials at a time for their segments to stay in the processor's cache."""
    return [trials[i : i + _TRIALS_AT_ONCE] for i in range(0, len(trials), _TRIALS_AT_ONCE)]


def power_gain(band: Band, order: int, sfreq: float, size: int) -> Floats:
    """|H|² of a digital Butterworth band-pass, the gain of running it both ways, at FFT bins."""
    low, high = np.tan(np.pi * np.array(band) / sfreq)
    warped = np.tan(np.pi * np.fft.rfftfreq(size))
    with np.errstate(divide="ignore", over="ignore"):
        detuning = (warped**2 - low * high) / (warped * (high - low))
        return 1 / (1 + detuning ** (2 * order))


def centred_segments(signal: Signal, starts: Ints, size: int) -> Floats:
    """Float32 segments, centred first so that a large DC offset costs no precision."""
    segments = np.empty((len(starts), len(signal.read(0, 1)), size), np.float32)
    for segment, start in zip(segments, starts.tolist(), strict=True):
        samples = signal.read(start, start + size)
        np.subtract(samples, samples[:, size // 2, np.newaxis], out=segment)
    return segments
