"""From a table of scores to both tables and their sentences."""

import pandas as pd
import pytest
from scipy import stats

import somabci
from somabci.analyses.two_class.prevalence import prevalence_chapter
from somabci.analyses.two_class.reliability import report
from somabci.pipeline.steps.study import open_results
from tests.report.drawn import drawn, marks_off_the_ink

SESSIONS = {"a": [50, 55, 45], "b": [60, 70], "c": [75, 62, 64, 67], "d": [90, 80], "e": [52]}
TABLE = pd.DataFrame(
    [(who, n, score) for who, own in SESSIONS.items() for n, score in enumerate(own)],
    columns=["subject", "session", "accuracy"],
)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    out = tmp_path_factory.mktemp("out")
    somabci.analyse_scores(TABLE, out, tables_only=True, n_trials=100, verbose=False)
    return open_results(out)


def test_people_with_several_sessions_count_and_70_is_not_under_70(results):
    (row,) = results.table("reliability").itertuples()
    assert (row.n, row.n_sessions, row.measure) == (4, 11, "accuracy")
    assert (row.crossing, row.below_70_by_mean, row.below_70_by_best) == (2, 3, 1)
    assert row.best_gain == pytest.approx((5 + 5 + 8 + 5) / 4)
    (finding,) = report.chapter(results).findings
    assert f"the ICC of accuracy is {row.icc:.2f} (95 % interval" in finding
    assert "on both sides of 70 % for 2 of 4 people" in finding


def test_the_figure_has_a_dot_for_each_of_their_sessions(results):
    assert marks_off_the_ink(drawn(results, "reliability")) == (11, [])


def test_the_nested_score_is_taken_and_an_arm_without_repeats_has_no_row():
    once = TABLE.drop_duplicates("subject").assign(arm="once")
    table = pd.concat([TABLE[:5].assign(arm="few"), once]).assign(nested_accuracy=48)
    (row,) = somabci.analyse_scores(table, verbose=False).table("reliability").itertuples()
    assert (row.arm, row.measure, row.crossing, row.best_gain) == ("few", "nested_accuracy", 0, 0)
    assert pd.isna(row.icc)
    assert "needs 3 people" in row.reason


def test_kappa_has_no_line_to_cross():
    found = somabci.analyse_scores(TABLE, metric="kappa", verbose=False)
    assert found.table("reliability")[["crossing", "below_70_by_best"]].isna().all(axis=None)
    assert "prevalence" not in found.table_names


def test_fifty_three_people_of_a_public_set(shared):
    (path,) = (shared / "data/scores/eegle").glob("*Lee2019*")
    split = {"subject-session": "subject_{subject}_session_{session}"}
    found = somabci.analyse_scores(path, split=split, columns={"accuracy": "accENLR"})
    (row,) = found.table("reliability").itertuples()
    assert (row.n, row.crossing, row.below_70_by_mean, row.below_70_by_best) == (53, 12, 16, 11)
    assert [row.icc, row.ci_low, row.ci_high] == pytest.approx([0.70, 0.53, 0.81], abs=0.005)


def test_prevalence_combines_each_persons_binomial_tests(results):
    def combined(scores):
        p_values = [stats.binomtest(own, 100, alternative="greater").pvalue for own in scores]
        return stats.combine_pvalues(p_values, "stouffer").pvalue

    passing = sum(combined(own) <= 0.05 for own in SESSIONS.values())
    (row,) = results.table("prevalence").itertuples()
    assert (row.n, row.above_chance) == (5, passing) == (5, 3)
    assert row.ci_low < row.prevalence == pytest.approx(100 * (3 / 5 - 0.05) / 0.95)
    said = " ".join(prevalence_chapter(results).findings)
    assert "for 3 of 5 people. Its prevalence in the population is 58 %" in said
    assert "assumes independent trials" in said


def test_only_people_with_a_count_of_trials_are_tested(tmp_path):
    assert somabci.analyse_scores(TABLE, tmp_path, tables_only=True).table("prevalence").empty
    (paragraph,) = prevalence_chapter(open_results(tmp_path)).blocks
    assert "no count of trials. State" in paragraph.text
    some = TABLE.assign(n_trials=TABLE["subject"].map({"a": 100, "d": 100}))
    (row,) = somabci.analyse_scores(some, verbose=False).table("prevalence").itertuples()
    assert (row.n, row.above_chance) == (2, 1)
