import numpy as np
import pytest
from scipy.signal import butter, sosfilt, sosfiltfilt

from somabci.config.decoding import BANDS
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
        np.testing.assert_allclose(found, expected, atol=1e-3 * expected.max())
