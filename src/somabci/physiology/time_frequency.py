"""Hann-tapered power by time and frequency, and R²: the share of its variance between classes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from somabci.common.arrays import Floats

STEP = 0.2  # seconds between estimates
TAPER_SECONDS = 0.7  # where no number of cycles is set: 0.7·f cycles


class HannPower:
    """Power spectral density in µV²/Hz: a periodogram of each stretch, its mean removed."""

    def __init__(self, frequencies: Sequence[float], cycles: float | None, sfreq: float) -> None:
        lengths = [round(sfreq * (cycles / f if cycles else TAPER_SECONDS)) for f in frequencies]
        self.reach = max(lengths) // 2 + 1  # samples needed on either side of an estimate
        kernels = np.zeros((2 * self.reach, len(frequencies)), "c8")
        for kernel, hertz, length in zip(kernels.T, frequencies, lengths, strict=True):
            taper = np.hanning(length + 1)[:-1]
            wave = taper * np.exp(-2j * np.pi * hertz * np.arange(length) / sfreq)
            first = self.reach - length // 2
            scale = np.sqrt(2 / (sfreq * np.sum(taper**2)))
            kernel[first : first + length] = scale * (wave - wave.mean())
        self._kernels = kernels.view("f4")  # real and imaginary parts side by side

    def __call__(self, segment: Floats, centres: Sequence[int]) -> Floats:
        """Channels × times × frequencies, around these samples of channels × samples."""
        stretches = np.stack([segment[:, at - self.reach : at + self.reach] for at in centres], 1)
        parts = np.square(stretches.reshape(-1, 2 * self.reach) @ self._kernels)
        return (parts[:, ::2] + parts[:, 1::2]).reshape(len(segment), len(centres), -1)


@dataclass(frozen=True)
class Moments:
    """All that R² needs of one class, so that the tasks which share it need no second pass."""

    n: int
    mean: Floats
    scatter: Floats


def band_frequencies(band: tuple[float, float]) -> list[float]:
    """The whole frequencies in a band, its ends included; its centre where it holds none."""
    whole = range(math.ceil(band[0]), math.floor(band[1]) + 1)
    return [float(hertz) for hertz in whole] or [(band[0] + band[1]) / 2]


def estimate_times(window: tuple[float, float]) -> Floats:
    return np.arange(window[0], window[1] + 1e-9, STEP)


def moments(trials: Floats) -> Moments:
    mean = trials.mean(axis=0, dtype=float)
    return Moments(len(trials), mean, sum((np.square(trial - mean) for trial in trials), 0 * mean))


def chance_r_squared(classes: Sequence[Moments]) -> float:
    """The mean of R² over all shufflings of the labels: with few trials it is far from zero."""
    return (len(classes) - 1) / (sum(one.n for one in classes) - 1)


def r_squared(classes: Sequence[Moments]) -> Floats:
    """For two classes, the squared Pearson correlation with the label. 0 where nothing varies."""
    centre = np.average([one.mean for one in classes], axis=0, weights=[one.n for one in classes])
    between = np.sum([one.n * np.square(one.mean - centre) for one in classes], axis=0)
    total = between + np.sum([one.scatter for one in classes], axis=0)
    varies = total > np.square(1e-12 * centre)  # beyond the rounding of a constant's mean
    return np.divide(between, total, out=np.zeros_like(total), where=varies)
