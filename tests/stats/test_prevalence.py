import numpy as np
import pytest
from scipy import stats

from somabci.stats.prevalence import combined_p, prevalence

# k, n and α; then 100 × map(k, n, α) and 100 × hpdi(0.95, k, n, α) of bayesprev 0.1.1.
BAYESPREV = [
    (0, 10, 0.05, 0.0, 0.0, 23.8404),
    (1, 20, 0.05, 0.0, 0.0, 18.1132),
    (3, 12, 0.05, 21.0526, 2.7288, 48.4595),
    (8, 23, 0.05, 31.3501, 13.7938, 52.1079),
    (22, 23, 0.05, 95.4233, 80.6317, 99.7681),
    (9, 9, 0.05, 100.0, 72.751, 100.0),
    (180, 272, 0.05, 64.3963, 58.3541, 70.1208),
    (7, 30, 0.01, 22.5589, 10.0669, 39.3015),
]


@pytest.mark.parametrize("row", BAYESPREV, ids=str)
def test_it_equals_bayesprev(row):
    assert prevalence(*row[:3]) == pytest.approx(row[3:], abs=1e-4)


@pytest.mark.parametrize(("k", "n"), [(0, 20), (3, 109), (7, 272), (0, 3000)])
def test_with_no_more_passes_than_luck_gives_the_interval_starts_at_0(k, n):
    """bayesprev's search for the interval fails here: for 0 of 20 it gives 0.2 to 100 %."""
    likeliest, low, high = prevalence(k, n)
    posterior = stats.beta(k + 1, n - k + 1)
    assert (likeliest, low) == (0, 0)
    assert posterior.sf(0.05 + 0.95 * high / 100) / posterior.sf(0.05) == pytest.approx(0.05)


def test_sessions_are_combined_as_scipy_does_it():
    for p_values in np.random.default_rng(0).uniform(size=(5, 3)):
        theirs = stats.combine_pvalues(p_values, "stouffer").pvalue
        assert combined_p(p_values) == pytest.approx(theirs)
    assert combined_p([0.05]) == 0.05
    assert combined_p([0, 1]) < 0.001
