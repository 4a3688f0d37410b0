import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import stats
from statsmodels.regression.mixed_linear_model import MixedLM

from somabci.stats.inference import Unsupported
from somabci.stats.main_test import ARM_IS_SET, compare_arms
from somabci.stats.mixed_model import fit_mixed_model, link_sets


def sessions_of(person, arm, sets="one", seed=0):
    rng = np.random.default_rng(seed)
    accuracy = rng.normal(70, 9, max(person) + 1)[person] + rng.normal(0, 5, len(person))
    return pd.DataFrame({"person": person, "arm": arm, "set": sets, "accuracy": accuracy})


def test_an_unbalanced_study_equals_statsmodels():
    rng = np.random.default_rng(1)
    sessions = sessions_of(*np.divmod(rng.choice(120, 90, replace=False), 3))
    ours = fit_mixed_model(sessions, "accuracy")
    design = pd.get_dummies(sessions["arm"], dtype=float)
    peer = MixedLM(sessions["accuracy"], design, sessions["person"]).fit(gtol=1e-9)
    assert ours.variances[[0, -1]] == pytest.approx([peer.cov_re.iloc[0, 0], peer.scale], rel=1e-4)
    assert [ours.estimate(arm)[0] for arm in range(3)] == pytest.approx(peer.fe_params.tolist())
    # statsmodels' standard errors also carry the variances' uncertainty; ours are plain GLS.
    same = sessions["person"].to_numpy()[:, np.newaxis] == sessions["person"].to_numpy()
    covariance = peer.cov_re.iloc[0, 0] * same + peer.scale * np.eye(90)
    errors = np.linalg.inv(design.T @ np.linalg.solve(covariance, design)).diagonal() ** 0.5
    assert [ours.estimate(arm)[1] for arm in range(3)] == pytest.approx(errors, rel=1e-5)


def test_with_everyone_in_both_arms_it_is_the_paired_t_test():
    sessions = sessions_of(np.tile(np.arange(12), 2), np.repeat(["a", "b"], 12))
    ours = compare_arms(sessions, "accuracy", "a", "b")
    peer = stats.ttest_rel(*sessions["accuracy"].to_numpy().reshape(2, 12))
    assert (ours.statistic, ours.df1, ours.p) == pytest.approx(
        (peer.statistic, 11, peer.pvalue), rel=1e-4
    )


def test_with_nobody_in_both_arms_it_is_the_t_test_on_peoples_means():
    sessions = sessions_of(np.repeat(np.arange(12), 2), np.repeat(["a", "b"], 12))
    ours = compare_arms(sessions, "accuracy", "a", "b")
    peer = stats.ttest_ind(*sessions["accuracy"].to_numpy().reshape(2, 6, 2).mean(axis=2))
    assert (ours.statistic, ours.df1) == pytest.approx((peer.statistic, 10), rel=1e-4)


@pytest.mark.parametrize("shared", [0, 1, 2])
def test_too_few_people_to_pair_are_compared_with_everyone_else(shared):
    sessions = sessions_of(np.r_[0:8, 8 - shared : 16 - shared], np.repeat(["a", "b"], 8))
    ours = compare_arms(sessions, "accuracy", "a", "b")
    peer = stats.ttest_ind(*sessions["accuracy"].to_numpy().reshape(2, 8), equal_var=False)
    assert (ours.n, ours.df1, ours.p) == pytest.approx((16 - shared, peer.df, peer.pvalue))
    assert ("too few people" in ours.note) == (shared > 0)


def test_copied_sessions_add_nothing():
    once = sessions_of(np.tile(np.arange(8), 2), np.repeat(["a", "b"], 8))
    thrice = pd.concat([once] * 3, ignore_index=True)
    assert compare_arms(thrice, "accuracy", "a", "b") == compare_arms(once, "accuracy", "a", "b")


def test_sets_that_agree_by_chance_do_not_make_the_test_more_certain():
    person = np.tile(np.arange(24), 2)
    sessions = sessions_of(person, np.repeat(["a", "b"], 24), person % 2)
    sessions["accuracy"] -= sessions.groupby(["arm", "set"])["accuracy"].transform("mean")
    sessions["accuracy"] += 70 + 20 * sessions["set"]
    sessions["accuracy"] += (sessions["arm"] == "a") * (4 + sessions["set"])
    model = fit_mixed_model(sessions, "accuracy")
    assert model.sds["set_arm"] == 0
    assert model.estimate("a", "b")[2] > 20  # as lmerTest has it
    ours, peer = model.test("a", "b"), stats.ttest_1samp([4, 5], 0)
    assert (ours.df1, ours.p) == pytest.approx((1, peer.pvalue), rel=1e-3)
    assert (ours.ci_low, ours.ci_high) == pytest.approx(peer.confidence_interval(), rel=1e-3)


def test_arms_that_are_one_set_each_get_a_caution_unless_they_are_the_same_people():
    arm, sets = np.repeat(["a", "b"], 8), np.repeat(["x", "y"], 8)
    sessions = sessions_of(np.arange(16), arm, sets)
    ours = compare_arms(link_sets(sessions), "accuracy", "a", "b")
    peer = stats.ttest_ind(*sessions["accuracy"].to_numpy().reshape(2, 8), equal_var=False)
    assert ours.p == pytest.approx(peer.pvalue)
    assert ARM_IS_SET in ours.note
    paired = link_sets(sessions_of(np.tile(np.arange(8), 2), arm, sets))
    assert compare_arms(paired, "accuracy", "a", "b").df1 == pytest.approx(7, rel=1e-3)


def test_a_cohort_links_sets_and_a_name_alone_does_not():
    rows = [("a", "One", "c1", 1), ("a", "Two", "both", 2), ("b", "One", "c2", 3)]
    sessions = pd.DataFrame(
        [*rows, ("b", "Six", "both", 2)], columns=["arm", "set", "cohort", "person"]
    )
    assert link_sets(sessions)["set"].tolist() == ["One (c1)", "Two / Six", "One (c2)", "Two / Six"]


def test_the_order_of_rows_and_arms_does_not_matter():
    rng = np.random.default_rng(2)
    sessions = sessions_of(
        rng.integers(0, 30, 120), rng.choice(["a", "b"], 120), rng.integers(0, 4, 120)
    )
    ours = compare_arms(sessions, "accuracy", "a", "b")
    turned = compare_arms(sessions[::-1], "accuracy", "b", "a")
    assert (-turned.effect, turned.p) == pytest.approx((ours.effect, ours.p), rel=1e-3)


@settings(max_examples=40)
@example(2994, 12, 3)
@given(st.integers(0, 10**6), st.integers(4, 24), st.integers(1, 4))
def test_any_small_study_gives_whole_numbers_or_a_reason(seed, n, n_sets):
    rng = np.random.default_rng(seed)
    sessions = sessions_of(
        rng.integers(0, 8, n), rng.choice(list("aabbc"), n), rng.integers(0, n_sets, n)
    )
    sessions["accuracy"] = rng.choice([50, 50.1, 75, 100, 100], n)
    try:
        model = fit_mixed_model(sessions, "accuracy")
    except Unsupported:
        return
    first, *others = model.arms
    for outcome in [model.test(first), *(model.test(first, other) for other in others)]:
        assert outcome.ci_low < outcome.effect < outcome.ci_high
        assert 0 < outcome.df1 <= n
