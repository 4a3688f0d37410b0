import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.power import TTestPower

from somabci.analyses.p300.statistics import CELL, best_cells, run_tests, summarise
from somabci.physiology.erp import false_discovery, find_peaks, grand_average
from somabci.stats.inference import paired_power, paired_t, wilcoxon

# Online accuracy in Table 2 of Mao et al. 2021, which prints p = 0.007.
SILK = [50, 70, 75, 50, 95, 60, 50, 90, 50, 55]
LINEN = [70, 75, 95, 70, 100, 60, 55, 100, 55, 75]


def cells(*rows):
    frame = pd.DataFrame(rows, columns=["arm", "person", "window", "accuracy"])
    measures = dict.fromkeys(["itr", "single_trial_accuracy", "auc"], frame["accuracy"])
    return frame.assign(decoder="blda", decimation=8, averaging=1, **measures)


def test_wilcoxon_gives_the_printed_p():
    outcome = wilcoxon(LINEN, SILK)
    assert (round(outcome.p, 3), outcome.statistic, outcome.effect) == (0.007, 0, 11)
    assert wilcoxon(LINEN, SILK, family=4).p_corrected == pytest.approx(4 * outcome.p)


def test_differences_that_are_equal_on_paper_share_a_rank():
    first, second = np.array([[355, 325, 330, 395], [360, 320, 310, 340]])
    assert wilcoxon(first / 100, second / 100).p == wilcoxon(first, second).p


@pytest.mark.parametrize("effect", [0.1, 0.435, -1.355])
def test_power_is_statsmodels(effect):
    assert paired_power(effect, 10, 0.05) == pytest.approx(TTestPower().power(effect, 10, 0.05))


def test_a_huge_effect_has_full_power():
    assert paired_power(40, 100, 0.05) == pytest.approx(1)


def test_a_persons_sessions_count_once():
    table = cells(("a", "p", "w", 100), ("a", "p", "w", 80), ("a", "q", "w", 50))
    row = summarise(table, CELL, ["accuracy"]).iloc[0]
    assert (row["n"], row["accuracy"], row["accuracy_sd"]) == (2, 70, pytest.approx(20 * 2**0.5))


def test_the_best_cell_does_worse_on_people_who_did_not_choose_it():
    scores = {"p": (100, 40), "q": (50, 60), "r": (50, 60)}
    table = cells(*(("a", p, w, own[i]) for p, own in scores.items() for i, w in enumerate("yx")))
    (best,) = best_cells(table)
    assert (best["window"], best["accuracy"]) == ("y", pytest.approx(200 / 3))
    assert best["held_out_accuracy"] == pytest.approx((40 + 50 + 50) / 3)


def test_arms_are_paired_by_person_and_too_few_are_a_reason():
    first = {"p": 60, "q": 70, "r": 90, "s": 10}
    second = {"r": 70, "t": 99, "p": 55, "q": 71}
    arms = {"a": first, "b": second, "c": {"p": 1}}
    table = cells(*((arm, p, "w", value) for arm, own in arms.items() for p, value in own.items()))
    none = pd.DataFrame(columns=[*table, "repetitions", "class", "channel"])
    ledger = run_tests(table, none, none, "paired_t", paired_t)
    row = ledger.statistics().query("contrast == 'accuracy'").iloc[0]
    assert (row["arm"], row["n"]) == ("a - b", 3)
    assert row["p"] == pytest.approx(stats.ttest_rel([60, 70, 90], [55, 71, 70]).pvalue)
    assert set(ledger.skipped()["arm"]) == {"a - c", "b - c"}


def test_a_peak_is_sought_in_its_window_and_averaged_around():
    times, waves = np.arange(0, 70, 10.0), np.array([[99, 0, 3, 9, 6, 1, 99.0]])
    assert np.ravel(find_peaks(waves, times, (10, 50), 0)).tolist() == [9, 30]
    assert np.ravel(find_peaks(waves, times, (10, 50), 10)).tolist() == [6, 30]


def test_time_points_are_tested_as_scipy_and_statsmodels_do():
    target, nontarget = np.random.default_rng(0).standard_normal((2, 8, 20))
    target[:, 0] = nontarget[:, 0]
    average = grand_average(target, nontarget)
    expected = stats.ttest_rel(target[:, 1:], nontarget[:, 1:]).pvalue
    assert average["p"] == pytest.approx([np.nan, *expected], nan_ok=True)
    assert average["target_se"] == pytest.approx(stats.sem(target))
    adjusted = multipletests(expected, method="fdr_bh")[1]
    assert false_discovery(average["p"]) == pytest.approx([np.nan, *adjusted], nan_ok=True)
