"""Common spatial patterns from trial covariances, for many training sets at once."""

import numpy as np

from somabci.arrays import Floats, Ints, Mask

# The data are white on average, so this only keeps a trial of pure silence finite.
_SMALLEST_VARIANCE = 1e-30


def csp_filters(covariances: Floats, labels: Ints, train: Mask, n_pairs: int) -> Floats:
    """Fits × filters × channels. More than two classes: each against the rest, joined.

    `covariances` must have full rank on average; `train` is fits × trials.
    """
    classes = np.unique(labels)
    contrasts = classes[:1] if len(classes) == 2 else classes
    return np.concatenate(
        [
            _extreme_filters(
                _means(covariances, train & (labels == own)),
                _means(covariances, train & (labels != own)),
                n_pairs,
            )
            for own in contrasts
        ],
        axis=1,
    )


def log_variances(covariances: Floats, filters: Floats) -> Floats:
    """Fits × trials × filters: log wᵀCw."""
    n_fits, n_filters, n_channels = filters.shape
    rows, columns = np.triu_indices(n_channels)
    weights = filters.reshape(-1, n_channels).T
    products = weights[rows] * weights[columns]
    packed = covariances[:, rows, columns] * np.where(rows == columns, 1, 2)
    variances = (packed @ products).reshape(-1, n_fits, n_filters)
    return np.log(np.maximum(variances, _SMALLEST_VARIANCE)).transpose(1, 0, 2)


def _means(covariances: Floats, members: Mask) -> Floats:
    weights = members / members.sum(axis=1, keepdims=True)
    flat = weights @ covariances.reshape(len(covariances), -1)
    return flat.reshape(-1, *covariances.shape[1:])


def _extreme_filters(own: Floats, rest: Floats, n_pairs: int) -> Floats:
    n_channels = own.shape[-1]
    # A direction may be live only in held-out trials; the ridge keeps such a fit solvable.
    total = own + rest + 1e-13 * np.eye(n_channels)
    whitener = np.linalg.inv(np.linalg.cholesky(total))
    _, rotation = np.linalg.eigh(whitener @ own @ whitener.swapaxes(1, 2))
    if n_channels > 2 * n_pairs:
        rotation = rotation[..., np.r_[:n_pairs, -n_pairs:0]]
    return rotation.swapaxes(1, 2) @ whitener
