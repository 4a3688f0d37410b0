"""Repairing single channels of an epoch, and finding the epochs that are beyond repair.

Every limit comes from the training epochs alone, follows their own size, and needs no label.
"""

from dataclasses import dataclass

import numpy as np

from somabci.common.arrays import Floats, Mask

# Clean EEG spans about 40 µV in an epoch, and the customary limit is 100 µV. The ratio, unlike the
# number, also fits children, dry electrodes and files in an amplifier's own units.
LIMIT_IN_MEDIANS = 2.5
_FEWEST_CHANNELS = 3  # of two that disagree, either may be the bad one
_REPAIRABLE = 0.25  # of the channels
_FAR = 20  # a ratio that EEG's own size does not reach
_RIDGE = 1e-3  # of a channel's power: after an average reference the covariance is singular


@dataclass(frozen=True)
class Screened:
    epochs: Floats
    repaired: Mask
    clean: Mask


def screen_epochs(epochs: Floats, train: Mask) -> Screened:
    """`epochs` is trials × channels × samples, centred on 0."""
    sizes = np.abs(epochs).max(axis=2)
    limits = fitted_limits(sizes[train])
    clean = (sizes <= limits).all(axis=1)
    # With many channels, nearly every epoch may have one that is over its limit.
    model = train & clean if (train & clean).sum() > train.sum() / 10 else train
    if epochs.shape[1] < _FEWEST_CHANNELS or not model.any():
        return Screened(epochs, np.zeros_like(train), clean)
    epochs, repaired = _repaired(epochs, model)
    return Screened(epochs, repaired, (np.abs(epochs).max(axis=2) <= limits).all(axis=1))


def fitted_limits(sizes: Floats) -> Floats:
    """For each channel, a multiple of the median size of the epochs that are within that limit."""
    limits = np.full(sizes.shape[1], np.inf)
    usual = np.median(sizes) if len(sizes) else 0
    for channel, own in enumerate(np.sort(sizes, axis=0).T):
        # An electrode that is off for long is nearly flat or wild, and neither is a yardstick.
        own = own[own > min(np.percentile(own, 75), usual) / _FAR] if len(own) else own
        own = own[own <= _FAR * np.percentile(own, 25)] if len(own) else own
        while len(own):
            limits[channel] = LIMIT_IN_MEDIANS * np.median(own)
            if own[-1] <= limits[channel]:
                break
            own = own[own <= limits[channel]]
    return limits


def _repaired(epochs: Floats, model: Mask) -> tuple[Floats, Mask]:
    """Replace the channel that its neighbours explain worst by what they predict, in turns.

    Brain activity reaches several electrodes and a pop only one (de Cheveigné 2016).
    """
    unexplained = _residual_filter(epochs[model]).astype(epochs.dtype)
    epochs, repaired = epochs.copy(), np.zeros(len(epochs), bool)
    suspects, residuals = np.arange(len(epochs)), unexplained @ epochs
    limits = fitted_limits(np.linalg.norm(residuals[model], axis=2))
    for _ in range(max(int(_REPAIRABLE * epochs.shape[1]), 1)):
        excess = np.linalg.norm(residuals, axis=2) / limits
        odd = np.flatnonzero(excess.max(axis=1, initial=0) > 1)
        suspects, worst = suspects[odd], excess[odd].argmax(axis=1)
        epochs[suspects, worst] -= residuals[odd, worst]
        repaired[suspects] = True
        residuals = unexplained @ epochs[suspects]
    return epochs, repaired


def _residual_filter(epochs: Floats) -> Floats:
    """Channels × channels: each channel minus its regression on the others."""
    samples = epochs.swapaxes(0, 1).reshape(epochs.shape[1], -1).astype(float)
    covariance = samples @ samples.T
    power = np.diag(covariance)
    precision = np.linalg.inv(covariance + np.diag(np.where(power, _RIDGE * power, 1)))
    return np.asarray(precision / np.diag(precision)[:, np.newaxis])
