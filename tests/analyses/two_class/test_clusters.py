import itertools

import numpy as np
import pytest
from scipy import ndimage, stats

from somabci.analyses.two_class.time_course.clusters import can_reach, clusters_above_zero


def t_sums(values):
    t = stats.ttest_1samp(values, 0).statistic
    clusters, n = ndimage.label(t > stats.t.isf(0.05, len(values) - 1))
    return ndimage.sum_labels(t, clusters, range(1, n + 1))


def test_p_is_the_share_of_all_sign_flips_with_as_large_a_cluster():
    values = np.random.default_rng(0).standard_normal((7, 12))
    values[:, [2, 3, 4, 9]] += 1.5
    flips = np.array(list(itertools.product((1, -1), repeat=7)))[..., np.newaxis]
    flips[-1] = flips[0]  # MNE has the true signs twice, in place of their opposite
    largest = np.array([t_sums(signs * values).max(initial=0) for signs in flips])
    found = clusters_above_zero(values, seed=0)
    assert found[["first", "last"]].to_numpy().tolist() == [[2, 4], [7, 7], [9, 9]]
    np.testing.assert_allclose(found["t_sum"], t_sums(values))
    np.testing.assert_allclose(found["p"], [(largest >= own).mean() for own in t_sums(values)])


def test_smooth_noise_gives_a_cluster_at_the_nominal_rate():
    noise = np.random.default_rng(1).standard_normal((400, 7, 17))
    tables = ndimage.uniform_filter1d(noise, 4, axis=2)
    rate = np.mean([(clusters_above_zero(own, 0)["p"] < 0.05).any() for own in tables])
    assert 0.02 < rate < 0.08


def test_random_permutations_follow_the_seed():
    values = np.random.default_rng(2).standard_normal((14, 5)) + 0.3
    first, again, other = (clusters_above_zero(values, seed)["p"].min() for seed in (0, 0, 1))
    assert first == again != other


def test_a_point_that_someone_lacks_splits_a_cluster_and_equal_values_are_survived():
    values = np.full((6, 7), 50.0)
    values[0, 2], values[:, 6] = np.nan, 0
    found = clusters_above_zero(values, seed=0)
    assert found[["first", "last", "p"]].to_numpy().tolist() == [[0, 1, 2 / 64], [3, 5, 2 / 64]]


@pytest.mark.parametrize("n_people", [1, 2, 5, 6])
def test_six_people_are_the_fewest_for_a_p_under_5_percent(n_people):
    found = clusters_above_zero(np.ones((n_people, 3)), seed=0)
    assert (found["p"] < 0.05).any() == can_reach(0.05, n_people) == (n_people == 6)


def test_with_many_people_the_permutations_set_the_smallest_p():
    assert can_reach(0.001, np.int64(150)) and not can_reach(0.0001, np.int64(150))
