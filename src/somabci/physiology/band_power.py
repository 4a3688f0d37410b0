"""Band power and ERD/ERS (Pfurtscheller's percentage change), at channels or surface Laplacians."""

from collections.abc import Sequence

import numpy as np

from somabci.common.arrays import Floats
from somabci.decoding.filterbank import Band, Signal, power_gain

FILTER_ORDER = 4

# Nearest first: the 10-10 cross, then the diagonals that 32-channel caps have.
_RINGS = {
    "C3": (("FC3", "C5", "C1", "CP3"), ("FC5", "FC1", "CP5", "CP1")),
    "C4": (("FC4", "C6", "C2", "CP4"), ("FC6", "FC2", "CP6", "CP2")),
}
HAND_AREAS = tuple(_RINGS)


class BandPass:
    """A Butterworth filter run both ways, by FFT, for segments of one size."""

    def __init__(self, bands: Sequence[Band], sfreq: float, size: int) -> None:
        self._gains = [power_gain(band, FILTER_ORDER, sfreq, size).astype("f4") for band in bands]

    def __call__(self, segment: Floats) -> list[Floats]:
        spectrum = np.fft.rfft(segment, norm="ortho")  # with a `norm`, float32 stays float32
        size = segment.shape[-1]
        return [np.fft.irfft(spectrum * gain, size, norm="ortho") for gain in self._gains]


def padded_segment(signal: Signal, start: int, size: int) -> Floats:
    """Channels × size, without DC offset. Past the run's ends it is reflected, as filtfilt does."""
    first, stop = max(start, 0), min(start + size, signal.n_samples)
    samples = signal.read(first, stop)
    centred = (samples - samples[:, samples.shape[1] // 2, np.newaxis]).astype("f4", order="C")
    if stop - first == size:
        return centred
    missing = (first - start, start + size - stop)
    return np.pad(centred, ((0, 0), missing), "reflect", reflect_type="odd")


def mean_power(filtered: Floats) -> Floats:
    return np.einsum("...t,...t->...", filtered, filtered) / filtered.shape[-1]


def erd(power: Floats, baseline: Floats) -> Floats:
    """Percent change of the mean over trials, the first axis; NaN where the baseline is silent."""
    reference = baseline.mean(axis=0, dtype=float)
    return 100 * (power.mean(axis=0, dtype=float) / np.where(reference > 0, reference, np.nan) - 1)


def small_laplacians(channels: Sequence[str]) -> tuple[dict[str, Sequence[str]], Floats]:
    """Each site's neighbours, and sites × channels weights. One with no whole ring is kept."""
    neighbours: dict[str, Sequence[str]] = {
        site: next((ring for ring in rings if set(ring) <= set(channels)), ())
        for site, rings in _RINGS.items()
        if site in channels
    }
    weights = np.zeros((len(neighbours), len(channels)), "f4")
    for row, (site, ring) in zip(weights, neighbours.items(), strict=True):
        row[channels.index(site)] = 1
        for name in ring:
            row[channels.index(name)] = -1 / len(ring)
    return neighbours, weights
