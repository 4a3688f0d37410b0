"""CSP-LDA across people, after Euclidean alignment (He and Wu 2020).

Covariances are kept as their upper triangles, which halves the memory, and makes the variances
of all trials under a few filters one matrix product.
"""

import math

import numpy as np

from somabci.common.arrays import Floats, Ints
from somabci.decoding.covariance import signal_basis
from somabci.decoding.csp import csp_filters
from somabci.decoding.lda import fit_lda

_SILENCE = 1e-30  # a variance that keeps the logarithm of a flat trial finite


def packed(matrices: Floats) -> Floats:
    """The upper triangles of symmetric matrices."""
    rows, columns = np.triu_indices(matrices.shape[-1])
    return matrices[..., rows, columns]


def unpacked(triangles: Floats) -> Floats:
    size = math.isqrt(2 * triangles.shape[-1])
    rows, columns = np.triu_indices(size)
    matrices = np.empty((*triangles.shape[:-1], size, size))
    matrices[..., rows, columns] = matrices[..., columns, rows] = triangles
    return matrices


def aligned(covariances: Floats) -> Floats:
    """Whitened by the inverse square root of their mean, in the directions that carry signal."""
    mean = covariances.mean(axis=0)
    rank = signal_basis(mean).shape[1]
    power, directions = (own[..., len(mean) - rank :] for own in np.linalg.eigh(mean))
    # One channel in a far larger unit can leave another's power below the rounding error.
    power = np.maximum(power, np.finfo(float).eps * power.max(initial=0))
    whitener = directions / np.sqrt(power) @ directions.T
    return whitener @ covariances @ whitener


def predict_each_person(triangles: Floats, labels: Ints, person: Ints, n_pairs: int) -> Ints:
    """Each trial's class, 0 or 1, by a decoder that is trained on all other people's trials."""
    predicted, members = np.empty_like(labels), labels == np.arange(2)[:, np.newaxis]
    for tested in (person == own for own in np.unique(person)):
        trained = members & ~tested
        means = unpacked(trained / trained.sum(axis=1, keepdims=True) @ triangles)
        # A direction that is live only in the tested person has no place in the filters.
        basis = signal_basis(means.mean(axis=0))
        both = np.ones((1, 2), bool)
        filters = csp_filters(basis.T @ means @ basis, np.arange(2), both, n_pairs)[0] @ basis.T
        products = filters[:, :, np.newaxis] * filters[:, np.newaxis] * (2 - np.eye(len(basis)))
        features = np.log(np.maximum(triangles @ packed(products).T, _SILENCE))
        (weights,), (offsets,) = fit_lda(features[np.newaxis], labels, ~tested[np.newaxis])
        predicted[tested] = (features[tested] @ weights + offsets).argmax(axis=1)
    return predicted
