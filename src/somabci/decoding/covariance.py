"""Trial covariances, computed once per band, and the subspace that the data really span."""

import numpy as np

from somabci.common.arrays import Floats, Ints, Mask
from somabci.decoding.filterbank import FilterBank, Signal, centred_segments, in_batches
from somabci.decoding.window_power import centred_spectra, window_map

# Relative power below which a direction is rounding noise. After an average reference stored as
# float32 the lost direction has about 1e-13; the weakest in real 64-channel EEG about 1e-5.
_RANK_TOLERANCE = 1e-9
_WELL_CONDITIONED = 1e-6
_FLAT_TOLERANCE = 1e-10
_AVERAGE_TOLERANCE = 1e-4


def band_covariances(
    signal: Signal, starts: Ints, length: int, bank: FilterBank, out: Floats | None = None
) -> Floats:
    """Bands × trials × channels × channels: XXᵀ/n of each filtered trial."""
    n_channels = len(signal.read(0, 1))
    shape = (len(bank.bands), len(starts), n_channels, n_channels)
    covariances = np.empty(shape) if out is None else out
    margin = bank.margin(signal.sfreq)
    size = length + 2 * margin
    found = [window_map(tuple(band), bank.order, signal.sfreq, size, length) for band in bank.bands]
    maps = [band_map for band_map in found if band_map]
    from_spectrum = bank.takes_fft(signal, starts, length) & (len(maps) == len(found))
    for which in in_batches(np.flatnonzero(from_spectrum)):
        segments = centred_segments(signal, starts[which] - margin, size)
        spectra = centred_spectra(segments, max(band_map.bins.stop for band_map in maps))
        for band, band_map in enumerate(maps):
            covariances[band, which] = band_map.covariances(*spectra, n_channels)
    others = np.flatnonzero(~from_spectrum)
    for which, band, filtered in bank.trials(signal, starts[others], length):
        covariances[band, others[which]] = trial_covariances(filtered)
    return covariances


def trial_covariances(trials: Floats) -> Floats:
    trials = np.asarray(trials, dtype=float)
    return trials @ trials.swapaxes(-1, -2) / trials.shape[-1]


def flat_channels(covariance: Floats) -> Mask:
    power = np.diagonal(covariance)
    live = power[power > 0]
    return power <= (_FLAT_TOLERANCE * np.median(live) if live.size else 0)


def copied_channels(covariance: Floats) -> list[tuple[int, int]]:
    """Pairs of a channel and a later one that is the same signal, at any gain."""
    live = np.flatnonzero(~flat_channels(covariance))
    among = covariance[np.ix_(live, live)]
    same = among**2 > (1 - _RANK_TOLERANCE) * np.outer(np.diagonal(among), np.diagonal(among))
    first = live[same.argmax(axis=0)] if live.size else live
    return [(int(row), int(copy)) for row, copy in zip(first, live, strict=True) if row < copy]


def sums_to_zero(covariance: Floats) -> bool:
    """Whether the channels have an average reference, up to the rounding of 16-bit storage."""
    return bool(covariance.sum() < _AVERAGE_TOLERANCE * np.trace(covariance))


def is_well_conditioned(covariances: Floats) -> bool:
    """Whether every direction has a fair share of the mean power, so no other basis is needed."""
    mean = covariances.mean(axis=0)
    try:
        np.linalg.cholesky(mean - _WELL_CONDITIONED * np.trace(mean) * np.eye(len(mean)))
    except np.linalg.LinAlgError:
        return False
    return True


def signal_basis(covariance: Floats) -> Floats:
    """Channels × rank: a basis of the directions that carry signal, in which it is white.

    Flat channels, copied channels and the direction lost to an average reference drop out.
    """
    flat = flat_channels(covariance)
    scale = np.where(flat, 0, 1 / np.sqrt(np.where(flat, 1, np.diagonal(covariance))))
    power, directions = np.linalg.eigh(covariance * np.outer(scale, scale))
    kept = power > _RANK_TOLERANCE * power[-1]
    return scale[:, np.newaxis] * directions[:, kept] / np.sqrt(power[kept])
