import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.linear_model import LinearRegression

from benchmarks.swlda import refit_stepwise
from somabci.decoding.swlda import fit_stepwise


@pytest.fixture(scope="module")
def hald(shared):
    table = np.loadtxt(shared / "data/hald.csv", delimiter=",", skiprows=1)
    return table[:, :4], table[:, 4]


def correlated(seed, n_trials=50, n_features=12):
    rng = np.random.default_rng(seed)
    sources = rng.standard_normal((n_trials, 4))
    features = sources @ rng.standard_normal((4, n_features))
    features += 0.5 * rng.standard_normal(features.shape)
    return features, np.sign(sources.sum(axis=1))


def test_halds_cement_at_five_percent(hald):
    fit = fit_stepwise(*hald, enter=0.05, remove=0.10)
    assert [(step.feature, step.entered) for step in fit.steps] == [(3, True), (0, True)]
    assert [step.p for step in fit.steps] == pytest.approx([5.76232e-4, 1.105281e-6], rel=1e-5)
    assert [fit.bias, *fit.weights] == pytest.approx([103.0974, 1.439958, 0, 0, -0.6139536])


def test_halds_cement_where_a_feature_leaves(hald):
    fit = fit_stepwise(*hald, enter=0.06, remove=0.10)
    assert [(step.feature, step.entered) for step in fit.steps[2:]] == [(1, True), (3, False)]
    assert [step.p for step in fit.steps[2:]] == pytest.approx([0.051687, 0.2054], rel=1e-4)
    assert [fit.bias, *fit.weights] == pytest.approx([52.57735, 1.468306, 0.6622505, 0, 0])


def test_it_selects_what_refitting_every_candidate_selects():
    removals = 0
    for seed in range(20):
        features, labels = correlated(seed)
        fit = fit_stepwise(features, labels)
        assert list(fit.selected) == refit_stepwise(features, labels)
        removals += sum(not step.entered for step in fit.steps)
    assert removals >= 3


@settings(max_examples=15)
@given(st.integers(0, 1000), st.sampled_from([1e-6, 1, 1e6]))
def test_the_weights_are_least_squares_in_any_unit(seed, unit):
    features, labels = correlated(seed)
    fit = fit_stepwise(unit * (features + 100), labels)
    assert fit.selected == fit_stepwise(features, labels).selected
    chosen = list(fit.selected)
    expected = LinearRegression().fit(features[:, chosen] + 100, labels)
    assert unit * fit.weights[chosen] == pytest.approx(expected.coef_)
    assert fit.bias == pytest.approx(expected.intercept_)


def test_collinear_and_constant_features_stay_out():
    features, labels = correlated(0, n_features=4)
    padded = np.c_[features, 3 * features, features[:, 0] - features[:, 1], np.full(50, 0.1)]
    fit = fit_stepwise(padded, labels, enter=1, remove=1)
    assert len(fit.selected) == 4
    expected = LinearRegression().fit(features, labels).predict(features)
    assert padded @ fit.weights + fit.bias == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(5))
def test_more_features_than_trials_leave_a_degree_of_freedom(seed):
    features, labels = correlated(seed, n_trials=14, n_features=500)
    fit = fit_stepwise(features, labels)
    assert 0 < len(fit.selected) <= 12
    assert np.sign(features @ fit.weights + fit.bias).tolist() == labels.tolist()


def test_a_perfect_feature_ends_the_search():
    features, labels = correlated(0)
    assert fit_stepwise(np.c_[features, labels], labels).selected == (12,)


def test_when_none_enters_the_score_is_the_mean():
    features, labels = correlated(0)
    fit = fit_stepwise(features, labels, enter=1e-30)
    assert (fit.selected, fit.weights.any(), fit.bias) == ((), False, labels.mean())


def test_the_model_stops_at_its_limit():
    assert len(fit_stepwise(*correlated(0), enter=1, remove=1, most=3).selected) == 3


def test_limits_that_could_cycle_are_refused():
    with pytest.raises(ValueError, match="enter ≤ remove"):
        fit_stepwise(*correlated(0), enter=0.2, remove=0.1)
