import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.proportion import proportion_confint

from somabci.stats.session_accuracy import (
    INTERVAL_FACTOR,
    accuracy_interval,
    band_gain,
    binomial_p,
    overall_interval,
    side_of_70,
)

SESSIONS = st.lists(st.tuples(st.floats(0, 100), st.integers(2, 1000)), min_size=1, max_size=6)


@pytest.mark.parametrize(("accuracy", "n_trials"), [(65, 45), (100, 40), (0, 10), (91.5, 240)])
def test_the_interval_is_wilsons_for_fewer_trials(accuracy, n_trials):
    fewer = n_trials / INTERVAL_FACTOR
    expected = proportion_confint(accuracy / 100 * fewer, fewer, method="wilson")
    np.testing.assert_allclose(
        accuracy_interval(accuracy, n_trials), 100 * np.array(expected), atol=1e-9
    )


@given(SESSIONS)
def test_a_persons_interval_holds_their_mean_and_sides_with_sessions_that_agree(sessions):
    accuracies, n_trials = np.array(sessions).T
    low, high = overall_interval(accuracies, n_trials)
    assert 0 <= low <= accuracies.mean() + 1e-9 and accuracies.mean() - 1e-9 <= high <= 100
    sides = {side_of_70(*accuracy_interval(*own)) for own in sessions}
    if sides in ({"under"}, {"over"}):
        assert {side_of_70(low, high)} == sides


def test_sessions_that_agree_add_up_and_those_that_disagree_do_not():
    trials = np.full(4, 120)
    assert overall_interval(np.full(4, 62.0), trials) == pytest.approx(accuracy_interval(62, 480))
    assert side_of_70(*accuracy_interval(62, 120)) == "unsure"
    assert side_of_70(*overall_interval(np.full(4, 62.0), trials)) == "under"
    assert side_of_70(*overall_interval(np.array([48.0, 50, 55, 95]), trials)) == "unsure"


@pytest.mark.parametrize(
    ("hits", "n", "classes"), [(31, 45, 2), (0, 20, 2), (20, 20, 2), (22, 60, 4)]
)
def test_the_binomial_p_is_scipys(hits, n, classes):
    expected = stats.binomtest(hits, n, 1 / classes, alternative="greater").pvalue
    assert binomial_p(round(100 * hits / n, 1), n, classes) == pytest.approx(expected)


def test_the_gain_of_the_best_band_falls_with_accuracy_and_with_trials():
    gains = band_gain(np.array([[50], [65], [80], [100]]), np.array([40, 120, 240]))
    assert (np.diff(gains, axis=0) < 0).all() and (np.diff(gains[:3], axis=1) < 0).all()
    assert not gains[3].any()
