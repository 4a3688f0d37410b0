import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from somabci.stats.inference import Unsupported
from somabci.stats.rank_tests import mann_whitney, signed_rank

SEEDS = st.integers(0, 10**6)


@pytest.mark.parametrize(("n", "decimals"), [(7, 0), (9, 5), (20, 0), (30, 5), (70, 1)])
def test_wilcoxon_is_scipys_and_the_shift_the_median_walsh_average(n, decimals):
    first, second = np.random.default_rng(n).normal(70, 2, (2, n)).round(decimals)
    differences = (first - second).round(8)
    ours, theirs = signed_rank(first, second), stats.wilcoxon(differences)
    assert (ours.statistic, ours.p) == pytest.approx((theirs.statistic, theirs.pvalue))
    walsh = np.add.outer(differences, differences)[np.triu_indices(n)] / 2
    assert ours.effect == pytest.approx(np.median(walsh), abs=1e-6)


@given(SEEDS, st.integers(6, 40), st.integers(5, 40))
def test_an_interval_leaves_out_zero_where_p_is_under_5_percent(seed, m, n):
    rng = np.random.default_rng(seed)
    first, second, third = rng.normal(0.5, 1, m), rng.normal(0, 1, m), rng.normal(0, 1, n)
    for outcome in (signed_rank(first, second), mann_whitney(first, third)):
        assert (outcome.p < 0.05) == (outcome.ci_low > 0 or outcome.ci_high < 0)
    assert outcome.effect == pytest.approx(np.median(np.subtract.outer(first, third)), abs=1e-6)


def test_with_many_people_the_interval_ends_where_p_is_5_percent():
    first, second = np.random.default_rng(0).normal(0, 1, (2, 3000))
    for test in (signed_rank, mann_whitney):
        assert test(first - test(first, second).ci_low, second).p == pytest.approx(0.05, abs=1e-3)


@pytest.mark.parametrize("test", [signed_rank, mann_whitney])
def test_equal_values_give_a_reason(test):
    with pytest.raises(Unsupported, match="everyone"):
        test(np.full(5, 100.0), np.full(5, 100.0))


def test_too_few_people_for_an_interval_get_a_note():
    values = np.arange(6.0) ** 2
    assert "too few" in signed_rank(values[:5], -np.ones(5)).note
    assert signed_rank(values, -np.ones(6)).note is None
