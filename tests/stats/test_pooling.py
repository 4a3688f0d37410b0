import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.meta_analysis import combine_effects

from somabci.stats.intervals import wilson
from somabci.stats.pooling import pool, pool_rows, set_differences, set_means


def test_pooling_equals_statsmodels():
    means, variances = np.array([71.5, 80, 77.9, 70.7, 85]), np.array([3.3, 5.3, 8.6, 5.9, 12])
    ours, peer = pool(means, variances), combine_effects(means, variances, "pm")
    assert (ours.mean, ours.se, ours.tau2, ours.q) == pytest.approx(
        (peer.mean_effect_re, peer.sd_eff_w_re, peer.tau2, peer.q), rel=1e-5
    )
    assert ours.interval == pytest.approx(peer.conf_int(use_t=True)[3], rel=1e-5)  # Hartung-Knapp
    assert ours.q_p == pytest.approx(peer.test_homogeneity().pvalue)


def test_a_worked_example():
    # Equal variances: τ² is the variance of the means, 25, less 4; the mean's variance is 25 / 3.
    pooled = pool(np.array([70.0, 75, 80]), np.full(3, 4.0))
    assert (pooled.mean, pooled.tau2, pooled.q, pooled.i2) == pytest.approx((75, 21, 12.5, 84))
    assert pooled.prediction[1] == pytest.approx(75 + 4.302653 * np.sqrt(21 + 25 / 3))


@given(st.lists(st.tuples(st.floats(0, 100), st.floats(0.01, 400)), min_size=3, max_size=9))
def test_heterogeneity_is_never_negative_and_prediction_is_the_wider(sets):
    pooled = pool(*np.array(sets).T)
    assert pooled.tau2 >= 0
    assert 0 <= pooled.i2 < 100
    assert pooled.prediction[0] <= pooled.interval[0] < pooled.mean


def sessions_of(**sets):
    rows = [
        (name, f"{name}{i}", value) for name, own in sets.items() for i, value in enumerate(own)
    ]
    return pd.DataFrame(rows, columns=["set", "person", "accuracy"]).assign(arm="a")


def test_a_person_counts_once_in_a_set_and_a_lone_one_is_pooled_too():
    sessions = sessions_of(x=[50, 80, 70], y=[65, 85], z=[75]).replace({"x2": "x0"})
    sets = set_means(sessions, "accuracy")
    assert sets[["n", "mean"]].to_numpy().tolist() == [[2, 70], [2, 75], [1, 75]]
    assert pool_rows(sets).weights == pytest.approx([40, 40, 20])


@pytest.mark.parametrize("ceiling", [[100, 100, 100], [100, 100, 99]])
def test_a_set_at_the_ceiling_weighs_as_much_as_others_of_its_size(ceiling):
    sets = set_means(sessions_of(x=[60, 70, 80], y=[70, 85, 85], z=ceiling), "accuracy")
    assert pool_rows(sets).weights == pytest.approx([100 / 3] * 3)


def test_two_people_who_agree_do_not_outweigh_twenty():
    sessions = sessions_of(x=np.linspace(50, 98, 20), y=[77, 77.1])
    pooled = pool_rows(set_means(sessions, "accuracy"))
    assert pooled.weights == pytest.approx([100 * 20 / 22, 100 * 2 / 22])


def test_a_published_study_counts_as_its_people_would():
    theirs = [61.0, 75, 83, 90]
    published = pd.DataFrame(
        [{"arm": "a", "set": "y", "n": 4, "mean": np.mean(theirs), "sd": np.std(theirs, ddof=1)}]
    )
    ours = pool_rows(set_means(sessions_of(x=[50, 55, 66]), "accuracy", published))
    whole = pool_rows(set_means(sessions_of(x=[50, 55, 66], y=theirs), "accuracy"))
    assert (*ours.interval, ours.tau2) == pytest.approx((*whole.interval, whole.tau2))


def test_a_difference_between_other_people_has_the_error_of_two_means():
    first, second = sessions_of(x=[50, 60, 76]), sessions_of(x=[55, 70, 71, 90])
    sessions = pd.concat([first, second.assign(arm="b", person=list("pqrs"))])
    (row,) = set_differences(
        sessions, "accuracy", set_means(sessions, "accuracy"), "a", "b"
    ).itertuples()
    peer = stats.ttest_ind(first["accuracy"], second["accuracy"], equal_var=False)
    assert (row.n, row.n_both, row.mean / row.se) == pytest.approx((7, 0, peer.statistic))


@given(st.integers(1, 200).flatmap(lambda n: st.tuples(st.integers(0, n), st.just(n))))
def test_wilson_equals_scipy(counts):
    peer = stats.binomtest(*counts).proportion_ci(method="wilson")
    assert wilson(*counts) == pytest.approx((100 * peer.low, 100 * peer.high))
