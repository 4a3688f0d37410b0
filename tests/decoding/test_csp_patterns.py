import mne
import numpy as np
import pytest
from mne.decoding import CSP

from somabci.decoding.covariance import trial_covariances
from somabci.decoding.csp_patterns import csp_patterns


def mixed_trials(n_classes=2, n_channels=10):
    """Source k is strong in class k. Returns the trials, their labels and the mixing matrix."""
    rng = np.random.default_rng(0)
    labels = rng.permutation(np.resize(np.arange(n_classes), 61))
    sources = rng.standard_normal((len(labels), n_channels, 300))
    sources[np.arange(len(labels)), labels] *= 3
    mixing = rng.standard_normal((n_channels, n_channels))
    trials = mixing @ sources
    return trials - trials.mean(axis=2, keepdims=True), labels, mixing


def scaled(patterns):
    return patterns / np.take_along_axis(patterns, np.abs(patterns).argmax(axis=1)[:, None], axis=1)


def mnes_patterns(trials, labels):
    """From the least power in the first class to the most, three at each end."""
    with mne.use_log_level("error"):
        fitted = CSP(6, component_order="alternate").fit(trials, labels)
    return scaled(fitted.patterns_[[1, 3, 5, 4, 2, 0]])


def test_they_equal_mnes():
    trials, labels, _ = mixed_trials()
    (ours,) = csp_patterns(trial_covariances(trials), labels, 3)
    np.testing.assert_allclose(ours.weights, mnes_patterns(trials, labels), atol=1e-4)
    assert ours.shares[[0, -1]] == pytest.approx([0.1, 0.9], abs=0.01)


def test_they_equal_mnes_on_real_eeg(shared):
    path = shared / "data/eegmmidb/S007/S007R04.edf"
    raw = mne.io.read_raw_edf(path, preload=True, verbose="error").filter(8, 26, verbose="error")
    events, _ = mne.events_from_annotations(raw, {"T1": 0, "T2": 1}, verbose="error")
    trials = np.array([raw.get_data(start=cue + 160, stop=cue + 640) for cue in events[:, 0]])
    (ours,) = csp_patterns(trial_covariances(1e6 * trials), events[:, 2], 3)
    np.testing.assert_allclose(ours.weights, mnes_patterns(1e6 * trials, events[:, 2]), atol=1e-3)


@pytest.mark.parametrize("n_classes", [2, 3])
def test_they_find_the_planted_sources_after_an_average_reference(n_classes):
    trials, labels, mixing = mixed_trials(n_classes)
    trials -= trials.mean(axis=1, keepdims=True)
    found = csp_patterns(trial_covariances(trials), labels, 2)
    assert len(found) == (1 if n_classes == 2 else 3)
    for own, planted in zip(found, scaled((mixing - mixing.mean(axis=0)).T), strict=False):
        assert np.corrcoef(own.weights[-1], planted)[0, 1] > 0.99
