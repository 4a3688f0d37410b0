import numpy as np

from somabci.physiology.rejection import overlapping, power_outliers

LABELS = np.arange(60) % 2


def power(seed=0):
    return np.random.default_rng(seed).lognormal(0, 0.25, (60, 2, 64))


def test_one_channel_in_one_period_is_enough():
    values = power()
    values[7, 0, 20] *= 30
    assert np.flatnonzero(power_outliers(values, LABELS)).tolist() == [7]


def test_a_class_with_far_more_power_is_no_artefact():
    values, labels = power(), (np.arange(60) < 10).astype(int)
    values[labels == 1] *= 30
    assert not power_outliers(values, labels).any()


def test_a_few_clean_trials_are_kept_however_alike():
    assert not power_outliers(power()[:6], LABELS[:6]).any()


def test_a_mark_counts_if_it_touches_the_trial():
    starts = np.array([0, 100, 200, 300])
    marks = np.array([[50, 50], [249, 0]])
    assert overlapping(starts, 50, marks).tolist() == [False, False, True, False]
    assert not overlapping(starts, 50, np.array([])).any()
