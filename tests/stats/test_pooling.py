import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.meta_analysis import combine_effects

from somabci.stats.intervals import wilson
from somabci.stats.pooling import pool, pool_sets


def test_pooling_equals_statsmodels():
    means, variances = np.array([71.5, 80, 77.9, 70.7, 85]), np.array([3.3, 5.3, 8.6, 5.9, 12])
    ours, peer = pool(means, variances), combine_effects(means, variances, "pm", atol=1e-10)
    assert (ours.mean, ours.se, ours.tau2, ours.q, ours.i2 / 100) == pytest.approx(
        (peer.mean_effect_re, peer.sd_eff_w_re, peer.tau2, peer.q, peer.i2)
    )
    assert ours.interval == pytest.approx(peer.conf_int(use_t=True)[3])  # Hartung-Knapp
    assert ours.q_p == pytest.approx(peer.test_homogeneity().pvalue)


def test_a_worked_example():
    # Equal variances: τ² is the variance of the means, 25, less 4; the mean's variance is 25 / 3.
    pooled = pool(np.array([70.0, 75, 80]), np.full(3, 4.0))
    assert (pooled.mean, pooled.tau2, pooled.q, pooled.i2) == pytest.approx((75, 21, 12.5, 84))
    assert pooled.prediction[1] == pytest.approx(75 + 12.706205 * np.sqrt(21 + 25 / 3))


@given(st.lists(st.tuples(st.floats(0, 100), st.floats(0.01, 400)), min_size=3, max_size=9))
def test_heterogeneity_is_never_negative_and_prediction_is_the_wider(sets):
    pooled = pool(*np.array(sets).T)
    assert pooled.tau2 >= 0
    assert 0 <= pooled.i2 < 100
    assert pooled.prediction[0] < pooled.interval[0] < pooled.mean


def test_a_person_counts_once_in_a_set_and_a_lone_one_is_not_pooled():
    rows = [("x", "p", 50), ("x", "p", 70), ("x", "q", 80), ("y", "p", 75), ("y", "r", 85)]
    sessions = pd.DataFrame([*rows, ("z", "s", 99)], columns=["set", "person", "accuracy"])
    sets, pooled = pool_sets(sessions.assign(arm="a", nested_accuracy=np.nan))
    assert sets[["n", "mean"]].to_numpy().tolist() == [[2, 70], [2, 80], [1, 99]]
    assert sets["weight"].fillna(0).tolist() == pytest.approx([20, 80, 0])
    assert pooled[["n_sets", "mean", "tau2"]].to_numpy()[0] == pytest.approx([2, 78, 0])


@given(st.integers(1, 200).flatmap(lambda n: st.tuples(st.integers(0, n), st.just(n))))
def test_wilson_equals_scipy(counts):
    peer = stats.binomtest(*counts).proportion_ci(method="wilson")
    assert wilson(*counts) == pytest.approx((100 * peer.low, 100 * peer.high))
