import numpy as np
import pytest
from scipy.signal import butter, sosfilt, sosfiltfilt

from somabci.common.bands import BANDS
from somabci.decoding.covariance import band_covariances, trial_covariances
from somabci.decoding.filterbank import FilterBank
from tests.support import as_recording


@pytest.mark.parametrize("causal", [False, True])
@pytest.mark.parametrize(
    ("sfreq", "bands"), [(250, list(BANDS.values())), (160, [(8, 10)]), (64, [(9, 9.5), (20, 30)])]
)
def test_covariances_equal_those_of_the_run_filtered_whole(sfreq, bands, causal):
    rng = np.random.default_rng(0)
    samples = rng.standard_normal((3, 90 * sfreq)) + 0.2 * rng.standard_normal(90 * sfreq).cumsum()
    samples -= samples[:, :1]
    length = 3 * sfreq
    starts = np.array([0, sfreq, 20 * sfreq, 41 * sfreq + 1, 85 * sfreq, 87 * sfreq])
    with_offset = as_recording(samples + 5e4, sfreq)
    ours = band_covariances(with_offset, starts, length, FilterBank(bands, causal=causal))
    for band, found in zip(bands, ours, strict=True):
        sections = butter(4, band, "band", fs=sfreq, output="sos")
        filtered = (sosfilt if causal else sosfiltfilt)(sections, samples)
        expected = trial_covariances([filtered[:, start : start + length] for start in starts])
        np.testing.assert_allclose(found, expected, atol=2e-4 * expected.max())


@pytest.mark.parametrize(("order", "seconds"), [(4, 3), (2, 0.51), (6, 1), (4, 40)])
def test_the_spectral_route_equals_the_inverse_fft_under_drift_and_mains(order, seconds):
    rng = np.random.default_rng(1)
    mains = 100 * np.sin(2 * np.pi * 50.03 * np.arange(15_000) / 250)
    samples = rng.standard_normal((4, 15_000)) + rng.standard_normal(15_000).cumsum() + mains
    run, bank = as_recording(samples, 250), FilterBank(list(BANDS.values()), order)
    starts, length = np.array([1500, 2001]), round(250 * seconds)
    ours = band_covariances(run, starts, length, bank)
    for which, band, filtered in bank.trials(run, starts, length):
        expected = trial_covariances(filtered)
        np.testing.assert_allclose(ours[band, which], expected, atol=1e-5 * expected.max())


@pytest.mark.parametrize("order", [1, 2, 4, 7])
@pytest.mark.parametrize("start", [0, 17, 640])
def test_trials_near_the_ends_of_a_run_have_the_very_values_of_scipy(order, start):
    samples = np.random.default_rng(order).standard_normal((3, 800))
    samples -= samples[:, :1]
    run, bank = as_recording(samples, 160), FilterBank([(4, 8), (8, 26), (30, 70)], order)
    found = [trial for _, _, (trial,) in bank.trials(run, np.array([start]), 160)]
    for band, trial in zip(bank.bands, found, strict=True):
        whole = sosfiltfilt(butter(order, band, "band", fs=160, output="sos"), run.read(0, 800))
        np.testing.assert_array_equal(trial, whole[:, start : start + 160])
