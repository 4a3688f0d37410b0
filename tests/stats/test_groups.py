import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

from somabci.stats.groups import chance_level, performance_group


@pytest.mark.parametrize(
    ("n", "classes", "level"), [(120, 2, 61.67), (180, 3, 42.78), (240, 4, 32.5)]
)
def test_printed_chance_levels(n, classes, level):
    assert chance_level(n, 1 / classes) == pytest.approx(level, abs=0.005)


@given(st.integers(4, 5000), st.floats(0.1, 0.9), st.sampled_from([0.95, 0.99, 0.995]))
def test_chance_equals_scipy(n, share, quantile):
    assert chance_level(n, share, quantile) == 100 * binom.ppf(quantile, n, share) / n


@pytest.mark.parametrize(
    ("accuracy", "chance", "group"),
    [
        (90.1, 61.67, "A"),
        (90, 61.67, "B"),
        (80, 61.67, "B"),
        (79.9, 61.67, "C"),
        (70, 61.67, "C"),
        (100 * 740 / 1200, 100 * 74 / 120, "D"),
        (61.6, 61.67, "E"),
        (70.5, 71.1, "E"),
    ],
)
def test_group_edges(accuracy, chance, group):
    assert performance_group(accuracy, chance) == group
