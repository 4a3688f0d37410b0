import numpy as np
import pytest
from sklearn.covariance import ledoit_wolf

from somabci.decoding.shrinkage_lda import fit_shrinkage_lda, fit_toeplitz_lda


def trials(n):
    rng, is_target = np.random.default_rng(n), np.arange(n) % 4 == 0
    values = rng.normal(size=(3, 3)) @ rng.normal(size=(n, 3, 8)).cumsum(axis=2)
    values += is_target[:, None, None]
    means = np.array([values[~is_target].mean(axis=0), values[is_target].mean(axis=0)])
    return values, is_target, values - means[is_target.astype(int)], means[1] - means[0]


@pytest.mark.parametrize("n", [16, 200])
def test_shrinkage_is_scikit_learns(n):
    values, is_target, residuals, difference = trials(n)
    spread = residuals.std(axis=0).ravel()
    covariance, shrinkage = ledoit_wolf(residuals.reshape(n, -1) / spread)
    fit = fit_shrinkage_lda(values.reshape(n, -1), is_target)
    assert fit.shrinkage == pytest.approx(shrinkage)
    expected = np.linalg.solve(covariance, difference.ravel() / spread) / spread
    assert fit.weights == pytest.approx(expected)


@pytest.mark.parametrize("n", [16, 200])
def test_toeplitz_lda_averages_and_tapers_the_blocks_of_scikit_learns_covariance(n):
    values, is_target, residuals, difference = trials(n)
    spread = residuals.std(axis=(0, 2))
    full = ledoit_wolf((residuals.swapaxes(1, 2) / spread).reshape(n, -1))[0].reshape(8, 3, 8, 3)
    lag = {d: full.diagonal(d, 0, 2).mean(axis=2) * (1 - abs(d) / 8) for d in range(-7, 8)}
    covariance = np.block([[lag[j - i] for j in range(8)] for i in range(8)])
    expected = np.linalg.solve(covariance, (difference.T / spread).ravel()).reshape(8, 3) / spread
    assert fit_toeplitz_lda(values, is_target).weights == pytest.approx(expected.T)
