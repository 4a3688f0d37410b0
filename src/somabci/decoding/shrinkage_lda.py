"""LDA for ERPs with a shrunk covariance: plain (Blankertz et al. 2011), or block-Toeplitz
(Sosulski and Tangermann 2022). Both standardise first, so a channel's unit has no effect.
"""

from dataclasses import dataclass

import numpy as np

from somabci.common.arrays import Floats, Mask

_LEAST_SHRINKAGE = 1e-9  # keeps the covariance invertible
_ROUNDING = 1e-9  # a spread under this share of the mean is none


@dataclass(frozen=True)
class ShrunkFit:
    weights: Floats  # in the shape of one trial
    bias: float  # puts 0 half-way between the classes' means
    shrinkage: float


def fit_shrinkage_lda(features: Floats, is_target: Mask) -> ShrunkFit:
    """`features` is trials × features."""
    means, standard, scale = _standardised(features, is_target, 0)
    difference = (means[1] - means[0]) * scale
    gram, shrinkage = _ledoit_wolf(standard)
    gram *= 1 - shrinkage
    gram[np.diag_indices_from(gram)] += shrinkage
    if len(gram) == len(difference):
        return _fit(np.linalg.solve(gram, difference) * scale, means, shrinkage)
    explained = standard.T @ np.linalg.solve(gram, standard @ difference)  # Woodbury's identity
    solved = (difference - (1 - shrinkage) / len(standard) * explained) / shrinkage
    return _fit(solved * scale, means, shrinkage)


def fit_toeplitz_lda(epochs: Floats, is_target: Mask) -> ShrunkFit:
    """`epochs` is trials × channels × samples.

    Background EEG is stationary, so its covariance depends on the lag between two samples and not
    on their place in the epoch. That leaves far fewer numbers to estimate.
    """
    means, standard, scale = _standardised(epochs, is_target, (0, 2))
    n, n_channels, n_times = standard.shape
    shrinkage = _ledoit_wolf(standard.reshape(n, -1))[1]
    by_time = np.ascontiguousarray(standard.transpose(2, 0, 1)).reshape(-1, n_channels)
    # Dividing every lag by the whole length tapers them linearly.
    lags = np.array([by_time[: len(by_time) - d * n].T @ by_time[d * n :] for d in range(n_times)])
    lags *= (1 - shrinkage) / len(by_time)
    lags[0] += shrinkage * np.eye(n_channels)
    solved = _solve_block_toeplitz(lags, ((means[1] - means[0]) * scale).T)
    return _fit(solved.T * scale, means, shrinkage)


def _standardised(
    trials: Floats, is_target: Mask, over: int | tuple[int, int]
) -> tuple[Floats, Floats, Floats]:
    """The classes' means, the scaled residuals, and the scale: 0 for what never varies."""
    if is_target.all() or not is_target.any():
        raise ValueError("LDA needs both targets and non-targets.")
    means = np.array([trials[is_target == own].mean(axis=0, dtype=float) for own in (0, 1)])
    residuals = trials - means[is_target.astype(int)]
    spread = residuals.std(axis=over, keepdims=True)[0]
    varies = spread > _ROUNDING * np.abs(means).max(axis=over, keepdims=True)[0]
    scale = np.divide(1, spread, out=np.zeros_like(spread), where=varies)
    residuals *= scale
    return means, residuals, scale


def _fit(weights: Floats, means: Floats, shrinkage: float) -> ShrunkFit:
    return ShrunkFit(weights, float(-np.vdot(means.mean(axis=0), weights)), shrinkage)


def _ledoit_wolf(standard: Floats) -> tuple[Floats, float]:
    """The smaller Gram matrix ÷ n, and the shrinkage. Both have the same sum of squares."""
    n, p = standard.shape
    gram = (standard @ standard.T if p > n else standard.T @ standard) / n
    squares = float(np.vdot(gram, gram))
    noise = (np.mean(np.einsum("ij,ij->i", standard, standard) ** 2) - squares) / n
    distance = squares - np.trace(gram)  # from the identity, over the features that vary
    return gram, float(max(noise / distance, _LEAST_SHRINKAGE)) if distance > max(noise, 0) else 1.0


def _solve_block_toeplitz(lags: Floats, wanted: Floats) -> Floats:
    """Levinson's recursion, which never builds the matrix. Its block (i, j) is `lags[j - i]`."""
    size = lags.shape[1]
    identity, zeros = np.eye(size), np.zeros((size, size))
    top_row, last_row = np.hstack(list(lags)), np.hstack([lag.T for lag in lags[::-1]])
    forward = backward = np.linalg.inv(lags[0])
    solved = forward @ wanted[0]
    for k in range(1, len(lags)):
        new_row = last_row[:, -(k + 1) * size : -size]
        below, above = new_row @ forward, top_row[:, size : (k + 1) * size] @ backward
        early, late = np.vstack([forward, zeros]), np.vstack([zeros, backward])
        forward = (early - late @ below) @ np.linalg.inv(identity - above @ below)
        backward = (late - early @ above) @ np.linalg.inv(identity - below @ above)
        solved = np.append(solved, zeros[0]) + backward @ (wanted[k] - new_row @ solved)
    return solved.reshape(wanted.shape)
