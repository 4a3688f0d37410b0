import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import f_oneway, pearsonr

from somabci.physiology.time_frequency import chance_r_squared, moments, r_squared


def classes_of(seed, counts):
    rng = np.random.default_rng(seed)
    return [rng.exponential(rng.uniform(1, 3), (count, 4)) for count in counts]


@given(st.integers(0, 999), st.integers(2, 40), st.integers(2, 40))
def test_two_classes_give_the_squared_pearson_correlation(seed, first, second):
    classes = classes_of(seed, (first, second))
    labels = np.repeat([0.0, 1.0], (first, second))[:, None]
    expected = pearsonr(np.vstack(classes), labels).statistic ** 2
    assert r_squared(list(map(moments, classes))) == pytest.approx(expected)


@given(st.integers(0, 999), st.lists(st.integers(2, 20), min_size=3, max_size=5))
def test_more_classes_give_the_anovas_eta_squared(seed, counts):
    classes = classes_of(seed, counts)
    between = f_oneway(*classes).statistic * (len(counts) - 1)
    expected = between / (between + sum(counts) - len(counts))
    assert r_squared(list(map(moments, classes))) == pytest.approx(expected)


@pytest.mark.parametrize("level", [0, 0.1])
def test_a_constant_gives_zero(level):
    assert r_squared([moments(np.full((n, 1), level)) for n in (3, 7)]) == 0


def test_chance_is_the_mean_over_all_shufflings():
    (values,) = classes_of(0, [6])
    splits = [
        list(map(moments, np.split(values[list(order)], 3)))
        for order in itertools.permutations(range(6))
    ]
    mean = np.mean([r_squared(split) for split in splits], axis=0)
    assert mean == pytest.approx(chance_r_squared(splits[0]))
