"""Trial covariances, computed once per band, and the subspace that the data really span."""

import numpy as np

from somabci.arrays import Floats, Ints, Mask
from somabci.decoding.filterbank import FilterBank, Signal

# Relative power below which a direction is rounding noise. After an average reference stored as
# float32 the lost direction has about 1e-13; the weakest in real 64-channel EEG about 1e-5.
_RANK_TOLERANCE = 1e-9
_FLAT_TOLERANCE = 1e-10


def band_covariances(signal: Signal, starts: Ints, length: int, bank: FilterBank) -> Floats:
    """Bands × trials × channels × channels: XXᵀ/n of each filtered trial."""
    n_channels = len(signal.read(0, 1))
    covariances = np.empty((len(bank.bands), len(starts), n_channels, n_channels))
    for which, band, filtered in bank.trials(signal, starts, length):
        covariances[band, which] = trial_covariances(filtered)
    return covariances


def trial_covariances(trials: Floats) -> Floats:
    trials = np.asarray(trials, dtype=float)
    return trials @ trials.swapaxes(-1, -2) / trials.shape[-1]


def flat_channels(covariance: Floats) -> Mask:
    power = np.diagonal(covariance)
    live = power[power > 0]
    return power <= (_FLAT_TOLERANCE * np.median(live) if live.size else 0)


def signal_basis(covariance: Floats) -> Floats:
    """Channels × rank: a basis of the directions that carry signal, in which it is white.

    Flat channels, copied channels and the direction lost to an average reference drop out.
    """
    flat = flat_channels(covariance)
    scale = np.where(flat, 0, 1 / np.sqrt(np.where(flat, 1, np.diagonal(covariance))))
    power, directions = np.linalg.eigh(covariance * np.outer(scale, scale))
    kept = power > _RANK_TOLERANCE * power[-1]
    return scale[:, np.newaxis] * directions[:, kept] / np.sqrt(power[kept])
