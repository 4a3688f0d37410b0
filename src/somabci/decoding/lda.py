"""Linear discriminant analysis as scikit-learn's default solver does it, many fits at once."""

import numpy as np

from somabci.common.arrays import Floats, Ints, Mask

_TOLERANCE = 1e-4  # scikit-learn's, on singular values of the standardised features


def fit_lda(features: Floats, labels: Ints, train: Mask) -> tuple[Floats, Floats]:
    """Weights (fits × features × classes) and offsets (fits × 1 × classes).

    `features` is fits × trials × features. `labels` counts from 0, and may have a row a fit.
    """
    classes = np.arange(labels.max() + 1)[:, np.newaxis]
    members = train[:, np.newaxis] & (labels[..., np.newaxis, :] == classes)
    counts = members.sum(axis=2, keepdims=True)
    n_train = counts.sum(axis=1, keepdims=True)
    means = (members / counts) @ features
    # Fits × features × trials: NumPy's loops are faster along the longer axis.
    residuals = features.swapaxes(1, 2) * train[:, np.newaxis]
    residuals -= means.swapaxes(1, 2) @ members
    scatter = residuals @ residuals.swapaxes(1, 2) / n_train

    spread = np.sqrt(np.diagonal(scatter, axis1=1, axis2=2))[..., np.newaxis]
    spread = np.where(spread > 0, spread, 1)
    priors = (counts / n_train).swapaxes(1, 2)
    centre = priors @ means
    apart = (means - centre).swapaxes(1, 2)
    weights = _solve(scatter / spread / spread.swapaxes(1, 2), apart / spread) / spread
    offsets = np.log(priors) - 0.5 * (apart * weights).sum(axis=1, keepdims=True) - centre @ weights
    return weights, offsets


def _solve(correlations: Floats, right: Floats) -> Floats:
    """Directions with no more power than the tolerance are left out."""
    try:
        np.linalg.cholesky(correlations - _TOLERANCE**2 * np.eye(correlations.shape[-1]))
    except np.linalg.LinAlgError:
        power, directions = np.linalg.eigh(correlations)
        inverse = (power > _TOLERANCE**2) / np.maximum(power, _TOLERANCE**2)
        return directions * inverse[:, np.newaxis] @ (directions.swapaxes(1, 2) @ right)
    return np.linalg.solve(correlations, right)
