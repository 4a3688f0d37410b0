import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.joint_test import rejected
from somabci.stats.inference import Unsupported
from somabci.stats.joint_test import joint_test


def arm(seed, people, mean=70):
    rng = np.random.default_rng(seed)
    scores = rng.normal(mean, 8, (len(people), 1)) + rng.normal(0, 4, (len(people), 5))
    return pd.DataFrame(scores, [f"p{person}" for person in people])


@pytest.mark.parametrize("paired", [True, False])
def test_it_equals_scipys_exact_permutation_test(paired):
    first, second = arm(1, range(8), 76), arm(2, range(8) if paired else range(8, 13))
    both = np.vstack([first, second])

    def mean_t(ours, theirs):
        samples = both[ours], both[theirs]
        test = stats.ttest_rel(*samples) if paired else stats.ttest_ind(*samples, equal_var=False)
        return abs(test.statistic.mean())

    rows = np.arange(8), np.arange(8, len(both))
    kind = "samples" if paired else "independent"
    exact = stats.permutation_test(rows, mean_t, permutation_type=kind, alternative="greater")
    found = joint_test(first, second)
    assert abs(found.statistic) == pytest.approx(exact.statistic)
    assert found.p == pytest.approx(exact.pvalue, abs=0.012)


def test_people_in_one_arm_add_to_those_in_both_and_order_does_not_matter():
    first, second = arm(1, range(16), 78), arm(2, range(10, 26))
    found = joint_test(first, second)
    assert (found.n, found.n_both) == (26, 6)
    assert found.p < joint_test(first[10:], second[:6]).p
    assert joint_test(first[::-1], second.iloc[::-1, ::-1]) == found


def test_equal_scores_give_p_1_and_too_few_people_a_reason():
    same = arm(0, range(5))
    assert joint_test(same, same).p == 1
    with pytest.raises(Unsupported, match="needs 3 people in both arms"):
        joint_test(arm(0, range(4)), arm(0, range(2, 9)))


def test_it_keeps_its_level_where_sets_differ_and_finds_a_planted_difference():
    assert rejected("sets within arms", 30) <= 15
    assert rejected("partly shared", 20, difference=12) >= 70
