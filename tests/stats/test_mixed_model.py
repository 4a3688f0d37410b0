import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from statsmodels.regression.mixed_linear_model import MixedLM

from somabci.stats.inference import Unsupported
from somabci.stats.mixed_model import fit_mixed_model


def sessions_of(person, arm, seed=0):
    rng = np.random.default_rng(seed)
    accuracy = rng.normal(70, 9, max(person) + 1)[person] + rng.normal(0, 5, len(person))
    return pd.DataFrame({"person": person, "arm": arm, "accuracy": accuracy})


def test_an_unbalanced_study_equals_statsmodels():
    rng = np.random.default_rng(1)
    sessions = sessions_of(rng.integers(0, 40, 90), rng.choice(list("abc"), 90))
    ours = fit_mixed_model(sessions, "accuracy")
    design = pd.get_dummies(sessions["arm"], dtype=float)
    peer = MixedLM(sessions["accuracy"], design, sessions["person"]).fit(gtol=1e-9)
    assert ours.sds**2 == pytest.approx([peer.cov_re.iloc[0, 0], peer.scale], rel=1e-5)
    assert [ours.estimate(arm)[0] for arm in "abc"] == pytest.approx(peer.fe_params.tolist())
    # statsmodels' standard errors also carry the variances' uncertainty; ours are plain GLS.
    same = sessions["person"].to_numpy()[:, np.newaxis] == sessions["person"].to_numpy()
    covariance = peer.cov_re.iloc[0, 0] * same + peer.scale * np.eye(90)
    errors = np.linalg.inv(design.T @ np.linalg.solve(covariance, design)).diagonal() ** 0.5
    assert [ours.estimate(arm)[1] for arm in "abc"] == pytest.approx(errors, rel=1e-5)


def test_with_everyone_in_both_arms_it_is_the_paired_t_test():
    sessions = sessions_of(np.tile(np.arange(12), 2), np.repeat(["a", "b"], 12))
    ours = fit_mixed_model(sessions, "accuracy").difference("a", "b")
    peer = stats.ttest_rel(*sessions["accuracy"].to_numpy().reshape(2, 12))
    assert (ours.statistic, ours.df1, ours.p) == pytest.approx(
        (peer.statistic, 11, peer.pvalue), rel=1e-4
    )


def test_with_nobody_in_both_arms_it_is_the_t_test_on_peoples_means():
    sessions = sessions_of(np.repeat(np.arange(12), 2), np.repeat(["a", "b"], 12))
    ours = fit_mixed_model(sessions, "accuracy").difference("a", "b")
    peer = stats.ttest_ind(*sessions["accuracy"].to_numpy().reshape(2, 6, 2).mean(axis=2))
    assert (ours.statistic, ours.df1) == pytest.approx((peer.statistic, 10), rel=1e-4)


@settings(max_examples=150)
@given(
    st.lists(
        st.tuples(st.integers(0, 4), st.sampled_from("abc"), st.sampled_from([50, 50.1, 75, 100])),
        min_size=4,
        max_size=10,
    )
)
def test_any_small_study_gives_whole_numbers_or_a_reason(rows):
    sessions = pd.DataFrame(rows, columns=["person", "arm", "accuracy"])
    try:
        model = fit_mixed_model(sessions, "accuracy")
    except Unsupported:
        return
    for arm in model.arms:
        _, se, df = model.estimate(arm)
        assert se > 0
        assert 0 < df <= len(rows)
