"""Whatever the rank in a training fold, decoding ends, and gives the accuracy of the signal."""

import numpy as np
import pytest

from somabci.decoding.covariance import trial_covariances
from somabci.decoding.crossval import fold_hits
from somabci.decoding.csp_patterns import csp_patterns
from somabci.decoding.folds import stratified_folds
from somabci.decoding.swlda import fit_stepwise

LABELS = np.arange(40) % 2


@pytest.mark.parametrize("n_channels", [8, 16])  # the two routes to the eigenvectors
@pytest.mark.parametrize("seed", range(10))
def test_bridged_channels_that_part_in_one_huge_trial(seed, n_channels):
    rng = np.random.default_rng(seed)
    sources = rng.standard_normal((40, n_channels, 200))
    sources[:, 0] *= 1 + LABELS[:, np.newaxis]
    trials = rng.standard_normal((n_channels, n_channels)) @ sources
    trials[:2] += 1000 * rng.standard_normal((2, 1, 200))
    trials[:, -2:] = trials[:, [-3]] * [[0.7], [1.1]]
    trials[0, -2:] += rng.standard_normal((2, 200))
    covariances = trial_covariances(trials)
    assert fold_hits(covariances, LABELS, stratified_folds(LABELS, 5, 1, 0)).sum() >= 34
    assert np.isfinite(csp_patterns(covariances, LABELS, 3)[0].weights).all()


def test_stepwise_regression_ends_among_nearly_equal_features():
    went_round = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        features = np.tile(rng.standard_normal((48, 50)), 4) + rng.normal(0, 1e-3, (48, 200))
        fit = fit_stepwise(features, np.arange(48) % 2)
        assert np.isfinite(fit.weights).all()
        went_round += fit.steps[-1].feature == fit.steps[-2].feature
    assert went_round
