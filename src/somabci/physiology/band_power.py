"""Band power over time, and ERD/ERS (Pfurtscheller's percentage change from a baseline)."""

from collections.abc import Sequence

import numpy as np

from somabci.common.arrays import Floats
from somabci.decoding.filterbank import Band, Signal, power_gain

FILTER_ORDER = 4


def padded_segment(signal: Signal, start: int, size: int) -> Floats:
    """Channels × size, without DC offset. Past the run's ends it is reflected, as filtfilt does."""
    first, stop = max(start, 0), min(start + size, signal.n_samples)
    samples = signal.read(first, stop)
    centred = (samples - samples[:, samples.shape[1] // 2, np.newaxis]).astype("f4", order="C")
    if stop - first == size:
        return centred
    missing = (first - start, start + size - stop)
    return np.pad(centred, ((0, 0), missing), "reflect", reflect_type="odd")


class BandPass:
    """A Butterworth filter run both ways, by FFT, for segments of one size."""

    def __init__(self, bands: Sequence[Band], sfreq: float, size: int) -> None:
        self._gains = [power_gain(band, FILTER_ORDER, sfreq, size).astype("f4") for band in bands]

    def __call__(self, segment: Floats) -> list[Floats]:
        spectrum = np.fft.rfft(segment, norm="ortho")  # with a `norm`, float32 stays float32
        size = segment.shape[-1]
        return [np.fft.irfft(spectrum * gain, size, norm="ortho") for gain in self._gains]


def mean_power(filtered: Floats) -> Floats:
    return np.einsum("...t,...t->...", filtered, filtered) / filtered.shape[-1]


def erd(power: Floats, baseline: Floats) -> Floats:
    """Percent change of the mean over trials, the first axis; NaN where the baseline is silent."""
    reference = baseline.mean(axis=0, dtype=float)
    return 100 * (power.mean(axis=0, dtype=float) / np.where(reference > 0, reference, np.nan) - 1)
