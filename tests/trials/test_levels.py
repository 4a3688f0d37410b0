"""Channels and trials whose signal is too small to be EEG."""

import numpy as np
import pytest

from somabci.trials.levels import unusable_channels
from tests.recordings.writers import samples_of
from tests.support import as_recording, planted_run

RUN = planted_run(n_trials=24)
EEG = samples_of(RUN)
NOISE = np.random.default_rng(0).standard_normal(EEG.shape)


def with_samples(samples, name="test.edf"):
    return as_recording(samples, RUN.sfreq, RUN.markers, RUN.channels, name)


@pytest.mark.parametrize(
    ("signal", "is_unusable"),
    [(0, True), (3200, True), (np.nan, True), (0.04 * NOISE[0] - 500, True), (EEG[2] / 10, False)],
)
def test_a_runs_unusable_channels(signal, is_unusable):
    samples = EEG.copy()
    samples[[2, 4]] = signal
    samples[:, RUN.n_samples // 3 :] = 0
    assert unusable_channels(with_samples(samples)) == ["C3", "C4"] * is_unusable


def test_wild_channels_do_not_make_the_others_dead():
    assert unusable_channels(with_samples(EEG * np.c_[[100] * 4 + [1] * 4])) == []
