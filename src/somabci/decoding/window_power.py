"""Covariances of a filtered window, straight from the spectrum of the segment around it.

Filtering and cutting out the window is one linear map from the segment's spectrum to the window's
samples. A covariance needs only that map's Gram matrix, whose rank is about 2 × bandwidth ×
duration. So a thin factor of it stands in for the inverse FFT, and yields a few hundred values
whose inner products are those of the filtered samples. Nothing is resampled.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import hankel, lapack, toeplitz

from somabci.common.arrays import Floats
from somabci.decoding.filterbank import Band, power_gain

_NEGLIGIBLE = 1e-12  # power, relative to the pass band's
_MOST_BINS = 1500  # beyond this, factoring costs more than it saves


@dataclass(frozen=True)
class WindowMap:
    bins: slice
    even: Floats  # bins × rank, for the cosines about the window's centre
    odd: Floats  # and for the sines; the two are orthogonal over the window

    def covariances(self, cosines: Floats, sines: Floats, n_channels: int) -> Floats:
        """Trials × channels × channels, from the output of `centred_spectra`."""
        split = self.even.shape[1]
        values = np.empty((len(cosines), split + self.odd.shape[1]))
        values[:, :split] = cosines[:, self.bins] @ self.even
        values[:, split:] = sines[:, self.bins] @ self.odd
        trials = values.reshape(-1, n_channels, values.shape[1])
        return trials @ trials.swapaxes(1, 2)


def centred_spectra(segments: Floats, n_bins: int) -> tuple[Floats, Floats]:
    """Cosine and sine amplitudes about the segments' centre, a row for each trial and channel."""
    size = segments.shape[-1]
    # Without a `norm`, NumPy transforms float32 in double precision, three times slower.
    spectra = np.fft.rfft(segments.reshape(-1, size), norm="forward")[:, :n_bins]
    spectra *= np.exp(1j * np.pi * np.arange(n_bins) * (size - 1) / size).astype("c8")
    return np.ascontiguousarray(spectra.real), np.ascontiguousarray(spectra.imag)


@lru_cache(maxsize=64)
def window_map(band: Band, order: int, sfreq: float, size: int, length: int) -> WindowMap | None:
    """For the middle `length` of `size` samples; None where the inverse FFT is the faster way."""
    gain = power_gain(band, order, sfreq, size)
    bins = np.flatnonzero(gain**2 > _NEGLIGIBLE)
    if len(bins) > _MOST_BINS:
        return None
    # Σ cos(2π·j·t/size) over the window, for the differences and the sums j of two bins.
    turns = np.arange(2 * bins[-1] + 1) / size
    kernel = length * np.sinc(turns * length) / np.sinc(turns)
    apart = toeplitz(kernel[: len(bins)])
    together = hankel(kernel[bins + bins[0]], kernel[bins + bins[-1]])
    weights = np.outer(gain[bins], gain[bins] * 2 / length)
    return WindowMap(
        slice(bins[0], bins[-1] + 1),
        _thin_factor((apart + together) * weights),
        _thin_factor((apart - together) * weights),
    )


def _thin_factor(gram: Floats) -> Floats:
    """F with F·Fᵀ = gram up to negligible power, by Cholesky with pivoting."""
    lower, order, rank, _ = lapack.dpstrf(gram.T, tol=_NEGLIGIBLE, lower=1, overwrite_a=1)
    factor = np.empty((len(gram), rank), np.float32)
    factor[order - 1] = np.tril(lower[:, :rank])
    return factor
