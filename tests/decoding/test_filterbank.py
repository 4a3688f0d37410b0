import numpy as np
import pytest
from scipy.signal import butter, sosfilt, sosfiltfilt

from somabci.decoding.filterbank import FilterBank
from tests.support import as_recording

STARTS = np.array([40, 3000, 5700])  # the middle one has room for the FFT


def filtered(samples, causal):
    trials = np.empty((len(STARTS), len(samples), 200))
    bank = FilterBank([(8, 26)], causal=causal)
    for which, _, own in bank.trials(as_recording(samples, 100), STARTS, 200):
        trials[which] = own
    return trials


@pytest.mark.parametrize(("causal", "peer"), [(True, sosfilt), (False, sosfiltfilt)])
def test_every_trial_is_filtered_in_the_direction_that_is_asked_for(causal, peer):
    samples = np.random.default_rng(0).standard_normal((2, 6000))
    whole = peer(butter(4, (8, 26), "band", fs=100, output="sos"), samples - samples[:, :1])
    expected = [whole[:, start : start + 200] for start in STARTS]
    np.testing.assert_allclose(filtered(samples, causal), expected, atol=1e-4)


def test_a_causal_filter_does_not_see_what_follows_the_trial():
    samples = np.zeros((1, 6000))
    samples[0, STARTS + 200] = 1
    assert abs(filtered(samples, causal=True)).max() < 1e-12
    assert abs(filtered(samples, causal=False)).max(axis=(1, 2)).min() > 0.01
