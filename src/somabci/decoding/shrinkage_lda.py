"""LDA with Ledoit and Wolf's shrinkage, as Blankertz et al. (2011) use it for ERPs."""

from dataclasses import dataclass

import numpy as np

from somabci.common.arrays import Floats, Mask

_LEAST_SHRINKAGE = 1e-9  # keeps the covariance invertible


@dataclass(frozen=True)
class ShrunkFit:
    weights: Floats
    bias: float  # puts 0 half-way between the classes' means
    shrinkage: float


def fit_shrinkage_lda(features: Floats, is_target: Mask) -> ShrunkFit:
    """The pooled covariance is shrunk towards its diagonal, so a feature's unit has no effect."""
    if is_target.all() or not is_target.any():
        raise ValueError("LDA needs both targets and non-targets.")
    means = np.array([features[is_target == own].mean(axis=0, dtype=float) for own in (0, 1)])
    residuals = features - means[is_target.astype(int)]
    spread = residuals.std(axis=0)
    varies = spread > 1e-9 * np.abs(means).max(axis=0)
    weights, shrinkage = np.zeros_like(spread), 1.0
    if varies.any():
        standard = residuals[:, varies] / spread[varies]
        solved, shrinkage = _solve(standard, (means[1] - means[0])[varies] / spread[varies])
        weights[varies] = solved / spread[varies]
    return ShrunkFit(weights, float(-means.mean(axis=0) @ weights), shrinkage)


def _solve(standard: Floats, difference: Floats) -> tuple[Floats, float]:
    """By way of the smaller Gram matrix; both have the same sum of squares."""
    n, p = standard.shape
    gram = (standard @ standard.T if p > n else standard.T @ standard) / n
    squares = np.vdot(gram, gram)
    noise = (np.mean(np.einsum("ij,ij->i", standard, standard) ** 2) - squares) / n
    distance = squares - p  # from the identity
    shrinkage = float(max(noise / distance, _LEAST_SHRINKAGE)) if distance > max(noise, 0) else 1.0
    gram *= 1 - shrinkage
    gram[np.diag_indices_from(gram)] += shrinkage
    if p <= n:
        return np.linalg.solve(gram, difference), shrinkage
    explained = standard.T @ np.linalg.solve(gram, standard @ difference)  # Woodbury's identity
    return (difference - (1 - shrinkage) / n * explained) / shrinkage, shrinkage
