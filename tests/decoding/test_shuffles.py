import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from somabci.decoding.shuffles import FEWEST_ORDERS, design_shuffles


def drawn(labels, runs=None, used=None, count=200):
    runs = np.zeros(len(labels), int) if runs is None else runs
    shuffles, rng = design_shuffles(labels, runs, used), np.random.default_rng(0)
    return shuffles, np.array([shuffles.draw(rng) for _ in range(count)])


def balanced(size, count):
    blocks = np.resize([0, 1], (count, size))
    return np.random.default_rng(1).permuted(blocks, axis=1).ravel()


def streaks(labels):
    return sorted((label, len(list(own))) for label, own in itertools.groupby(labels))


@given(st.lists(st.lists(st.integers(0, 1), min_size=4, max_size=30), min_size=1, max_size=3))
def test_every_run_keeps_its_counts(by_run):
    labels = np.concatenate([[0, 1], *by_run])
    runs = np.r_[0, 0, np.repeat(range(len(by_run)), list(map(len, by_run)))]
    for order in drawn(labels, runs, count=3)[1]:
        assert np.array_equal(np.bincount(runs, order), np.bincount(runs, labels))


@pytest.mark.parametrize("size", [2, 4, 10])
def test_balanced_blocks_stay_balanced_and_every_trial_moves(size):
    _, orders = drawn(balanced(size, 60 // size))
    assert (orders.reshape(200, -1, size).sum(axis=2) == size // 2).all()
    assert np.abs(orders.mean(axis=0) - 0.5).max() < 0.15


def test_pairs_start_anew_in_each_run_and_survive_a_trial_that_is_left_out():
    labels, runs = np.tile(balanced(2, 8)[:15], 3), np.repeat([0, 1, 2], 15)
    used = np.arange(45) != 2
    shuffles, orders = drawn(labels, runs, used)
    assert shuffles.n_orders == 2**20
    assert (orders[:, 14:28].reshape(200, 7, 2).sum(axis=2) == 1).all()


def test_streaks_of_one_length_move_whole():
    _, orders = drawn(np.repeat(balanced(24, 1), 5))
    assert (orders.reshape(200, -1, 5).std(axis=2) == 0).all()
    assert len(np.unique(orders, axis=0)) > 190


def test_streaks_of_any_length_keep_their_lengths_and_their_orders_are_counted():
    labels = np.repeat([0, 1, 0, 1, 0, 1], [9, 8, 7, 8, 12, 11])
    shuffles, orders = drawn(labels, count=500)
    assert all(streaks(order) == streaks(labels) for order in orders)
    assert shuffles.n_orders == len(np.unique(orders, axis=0)) == 18


@pytest.mark.parametrize(
    ("lengths", "runs"), [([30, 30], [60]), ([31, 29], [60]), ([5, 6], [11]), ([15] * 4, [15] * 4)]
)
def test_a_few_blocks_leave_no_test(lengths, runs):
    labels = np.repeat(np.resize([0, 1], len(lengths)), lengths)
    assert design_shuffles(labels, np.repeat(range(len(runs)), runs)).n_orders < FEWEST_ORDERS


def test_a_random_order_has_a_test_also_with_a_file_for_each_trial():
    rng = np.random.default_rng(0)
    for runs in (np.repeat([0, 1], 20), np.arange(40)):
        for _ in range(200):
            assert design_shuffles(rng.permutation(40) % 2, runs).n_orders >= FEWEST_ORDERS


def test_the_end_in_which_only_one_class_is_used_keeps_that_class():
    labels = (np.random.default_rng(0).permutation(150) < 30).astype(int)
    used = (labels == 1) | (np.cumsum(labels == 0) <= 30)
    both = np.flatnonzero(labels[used] == 0)[-1] + 1
    _, orders = drawn(labels, used=used)
    assert both < 50 and orders[:, both:].all() and orders[:, :both].std(axis=0).all()
