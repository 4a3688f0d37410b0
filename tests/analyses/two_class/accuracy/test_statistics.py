import numpy as np
import pandas as pd
import pingouin
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.anova import AnovaRM

from somabci.analyses.two_class.accuracy.statistics import count_overlap, run_tests
from somabci.stats.inference import paired_t, rm_anova
from somabci.stats.people import best_sessions
from tests.support import read_tsv

CONTRAST = ("upper_alpha", "lower_alpha")


def with_subjects(bands):
    bands = bands.assign(set="one", person=bands["subject"])
    best = bands.groupby(["arm", "subject", "session"], sort=False)["accuracy"].idxmax()
    return bands, best_sessions(bands.loc[best])


def random_bands(seed, people_by_arm, values=None):
    rng = np.random.default_rng(seed)
    rows = [
        (arm, str(person), "1", band, rng.choice(values) if values else rng.uniform(40, 100))
        for arm, people in people_by_arm.items()
        for person in people
        for band in ("lower_alpha", "upper_alpha", "beta")
    ]
    return pd.DataFrame(rows, columns=["arm", "subject", "session", "band", "accuracy"])


def test_reference_statistics(shared):
    bands = read_tsv(shared / "expected/band_accuracy.tsv").sort_values("arm", kind="stable")
    tests = run_tests(*with_subjects(bands), CONTRAST).statistics()
    tests = tests.set_index(["test", "arm", "contrast"])
    for key, expected in {
        ("rm_anova", "imagined", "bands"): {
            "statistic": 4.17086, "df1": 7, "df2": 49, "p": 0.00114,
            "epsilon": 0.32614, "p_corrected": 0.03078,
        },
        ("rm_anova", "executed", "bands"): {"statistic": 1.20961, "df2": 35, "p": 0.32350},
        ("paired_t", "executed - imagined", "selected_band"): {"statistic": 0.14114, "p": 0.89327},
        ("pearson", "executed - imagined", "selected_band"): {"statistic": 0.24105, "p": 0.64543},
    }.items():  # fmt: skip
        assert tests.loc[key, list(expected)].to_dict() == pytest.approx(expected, abs=5e-6)


def test_anova_equals_statsmodels_and_its_interval_inverts_the_noncentral_f():
    bands = random_bands(0, {"a": range(12)})
    bands.loc[bands["band"] == "beta", "accuracy"] += 30
    ours = rm_anova(bands.pivot(index="subject", columns="band", values="accuracy"))
    peer = AnovaRM(bands, "accuracy", "subject", ["band"]).fit().anova_table.iloc[0]
    assert (ours.statistic, ours.p) == pytest.approx((peer["F Value"], peer["Pr > F"]))
    for limit, probability in ((ours.ci_low, 0.975), (ours.ci_high, 0.025)):
        noncentrality = limit / (1 - limit) * (ours.df1 + ours.df2 + 1)
        assert stats.ncf.cdf(ours.statistic, 2, 22, noncentrality) == pytest.approx(probability)


def test_post_hoc_tests_equal_pingouin():
    bands = random_bands(1, {"a": range(9)}).sort_values("band")
    ours = run_tests(*with_subjects(bands), CONTRAST).statistics().query("test == 'posthoc'")
    peer = pingouin.pairwise_tests(
        bands, "accuracy", within="band", subject="subject", padjust="bonf"
    )
    np.testing.assert_allclose(ours[["statistic", "p_corrected"]], peer[["T", "p_corr"]])


def test_the_effect_is_first_less_second():
    outcome = paired_t(np.array([5.0, 7, 9]), np.array([4.0, 5, 6]))
    assert (outcome.effect, outcome.cohen_dz) == (2, 2)
    assert outcome.ci_high == pytest.approx(2 + 4.302653 / np.sqrt(3))


@given(st.integers(0, 99), st.lists(st.sets(st.integers(0, 4), min_size=1), min_size=1, max_size=3))
def test_any_small_study_gives_whole_results_or_reasons(seed, people):
    bands = random_bands(seed, dict(zip("abc", people, strict=False)), values=[50.0, 50.0, 100.0])
    ledger = run_tests(*with_subjects(bands), CONTRAST)
    numbers = ledger.statistics()[["statistic", "p", "effect", "ci_low", "ci_high"]]
    assert np.isfinite(numbers.to_numpy(dtype=float)).all()
    assert {"rm_anova", "paired_t", "pearson"} <= {
        *ledger.statistics().test,
        *ledger.skipped().test,
    }


def test_a_person_counts_once_with_their_best_session():
    rows = [("a", "p", 65), ("a", "p", 75), ("a", "q", 60), ("b", "p", 69), ("b", "q", 70)]
    subjects = best_sessions(pd.DataFrame(rows, columns=["arm", "person", "accuracy"]))
    assert subjects["accuracy"].tolist() == [75, 60, 69, 70]
    assert subjects["n_sessions"].tolist() == [2, 1, 1, 1]
    assert count_overlap(subjects).iloc[0].tolist()[:6] == ["a", "b", 2, 1, 1, 2]


def test_repeated_measures_correlation_equals_pingouin():
    bands = random_bands(2, {"a": range(7), "b": range(7)})
    tests = run_tests(*with_subjects(bands), CONTRAST).statistics()
    ours = tests.query("test == 'rm_corr'").iloc[0]
    pairs = bands.pivot(index=["subject", "band"], columns="arm", values="accuracy").reset_index()
    # The same keyword keeps us from pingouin's rm_anova. Once it is mended, this fails.
    with pytest.warns(DeprecationWarning, match="inplace keyword"):
        peer = pingouin.rm_corr(pairs, x="a", y="b", subject="subject").iloc[0]
    assert ours[["effect", "df1", "p"]].tolist() == pytest.approx(
        peer[["r", "dof", "pval"]].tolist()
    )
    assert [ours.ci_low, ours.ci_high] == pytest.approx(peer["CI95"], abs=0.005)


def test_arms_of_different_people_are_compared_by_welch():
    bands, subjects = with_subjects(random_bands(3, {"a": range(5), "b": range(5, 12)}))
    ours = run_tests(bands, subjects, CONTRAST).statistics().query("test == 'welch_t'").iloc[0]
    groups = [own["accuracy"] for _, own in subjects.groupby("arm")]
    peer = pingouin.ttest(*groups, correction=True).iloc[0]
    assert (ours.statistic, ours.df1, ours.p) == pytest.approx(peer[["T", "dof", "p_val"]].tolist())
