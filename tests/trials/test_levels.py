"""Channels and trials whose signal is too small to be EEG."""

import numpy as np
import pytest

from somabci.trials.levels import unusable_channels, with_signal_faults
from tests.recordings.writers import samples_of
from tests.support import as_recording, planted_run

RUN = planted_run(n_trials=24)
EEG = samples_of(RUN)
NOISE = np.random.default_rng(0).standard_normal(EEG.shape)


def with_samples(samples):
    return as_recording(samples, RUN.sfreq, RUN.markers, RUN.channels)


@pytest.mark.parametrize(
    ("signal", "is_unusable"),
    [(0, True), (3200, True), (np.nan, True), (0.04 * NOISE[0] - 500, True), (EEG[2] / 10, False)],
)
def test_a_runs_unusable_channels(signal, is_unusable):
    samples = EEG.copy()
    samples[[2, 4]] = signal
    samples[:, RUN.n_samples // 3 :] = 0
    assert unusable_channels(with_samples(samples)) == ["C3", "C4"] * is_unusable


def test_a_look_at_one_file_names_what_holds_no_eeg():
    assert with_signal_faults(RUN) == RUN
    flat = with_signal_faults(with_samples(0 * EEG + 7))
    assert "every EEG channel is flat" in flat.warnings[0] and "it is flat" in flat.reasons["Cz"]
    samples = EEG * np.c_[[1, 1, 0.001, 1, 1, 1, 1, 1]]
    samples[:, 3 * RUN.n_samples // 4 :] = 0
    partly = with_signal_faults(with_samples(samples))
    assert partly.warnings[0].startswith("about 25 % of it holds no EEG, first near 94.8 s")
    assert list(partly.reasons) == ["C3"]


def test_wild_channels_do_not_make_the_others_dead():
    assert unusable_channels(with_samples(EEG * np.c_[[100] * 4 + [1] * 4])) == []
