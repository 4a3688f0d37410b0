"""Linear discriminant analysis as scikit-learn's default solver does it, many fits at once."""

import numpy as np

from somabci.common.arrays import Floats, Ints, Mask

_TOLERANCE = 1e-4  # scikit-learn's, on singular values of the standardised features


def fit_lda(features: Floats, labels: Ints, train: Mask) -> tuple[Floats, Floats]:
    """Weights (fits × features × classes) and offsets (fits × 1 × classes).

    `features` is fits × trials × features, and `labels` counts from 0.
    """
    members = train[:, np.newaxis] & (labels == np.arange(labels.max() + 1)[:, np.newaxis])
    counts = members.sum(axis=2, keepdims=True)
    n_train = counts.sum(axis=1, keepdims=True)
    means = (members / counts) @ features
    residuals = (features - means[:, labels]) * train[..., np.newaxis]
    scatter = residuals.swapaxes(1, 2) @ residuals / n_train

    spread = np.sqrt(np.diagonal(scatter, axis1=1, axis2=2))[..., np.newaxis]
    spread = np.where(spread > 0, spread, 1)
    power, directions = np.linalg.eigh(scatter / spread / spread.swapaxes(1, 2))
    inverse_root = np.where(power > _TOLERANCE**2, np.maximum(power, _TOLERANCE**2) ** -0.5, 0)
    whitener = directions / spread * inverse_root[:, np.newaxis]

    priors = (counts / n_train).swapaxes(1, 2)
    centre = priors @ means
    white_means = ((means - centre) @ whitener).swapaxes(1, 2)
    weights = whitener @ white_means
    offsets = np.log(priors) - 0.5 * (white_means**2).sum(axis=1, keepdims=True) - centre @ weights
    return weights, offsets
