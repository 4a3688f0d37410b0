import numpy as np
import pytest
from sklearn.linear_model import BayesianRidge

from somabci.decoding.blda import fit_blda


def oddball(n_trials, n_features, effect=0.3, seed=0):
    rng = np.random.default_rng(seed)
    is_target = np.arange(n_trials) % 5 == 0
    noise = rng.standard_normal((n_trials, n_features))
    pattern = effect * rng.standard_normal(n_features)
    return 20 + noise + np.roll(noise, 1, axis=1) + np.outer(is_target, pattern), is_target


# With more features than trials BayesianRidge runs to a perfect fit; the next test covers that.
@pytest.mark.parametrize("shape", [(400, 30), (300, 200), (700, 406)])
def test_scores_agree_with_bayesian_ridge(shape):
    features, is_target = oddball(2 * shape[0], shape[1])
    seen, unseen = np.split(features, 2)
    fit = fit_blda(seen, is_target[: len(seen)])
    expected = BayesianRidge().fit(seen, is_target[: len(seen)]).predict(unseen)
    assert fit.converged
    assert np.corrcoef(unseen @ fit.weights + fit.bias, expected)[0, 1] > 0.99


@pytest.mark.parametrize("n_features", [20, 300])
def test_the_fit_solves_hoffmanns_equations(n_features):
    features, is_target = oddball(200, n_features)
    fit = fit_blda(features, is_target)
    design, response = np.c_[features, np.ones(200)], np.where(is_target, 5, -1.25)
    precision = fit.beta * design.T @ design + np.diag([*[fit.alpha] * n_features, 1e-8])
    mean = fit.beta * np.linalg.solve(precision, design.T @ response)
    assert [*fit.weights, fit.bias] == pytest.approx(mean, rel=1e-4)
    gamma = n_features - fit.alpha * np.diag(np.linalg.inv(precision))[:-1].sum()
    assert fit.alpha == pytest.approx(gamma / (fit.weights @ fit.weights), rel=1e-3)
    residual = response - design @ mean
    assert fit.beta == pytest.approx((199 - gamma) / (residual @ residual), rel=1e-3)


def test_volts_and_microvolts_give_the_same_scores():
    features, is_target = oddball(200, 20)
    in_volts = fit_blda(1e-6 * features, is_target)
    assert 1e-6 * in_volts.weights == pytest.approx(fit_blda(features, is_target).weights)


@pytest.mark.parametrize("seed", range(6))
def test_noise_gives_scores_near_zero(seed):
    features, is_target = oddball(400, 30, effect=0, seed=seed)
    fit = fit_blda(features, is_target)
    assert np.std(features @ fit.weights) < 0.5


def test_flat_features_score_zero():
    fit = fit_blda(np.full((10, 3), 0.1), np.arange(10) < 3)
    assert (fit.weights.tolist(), fit.bias) == ([0, 0, 0], 0)
