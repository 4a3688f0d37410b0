import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import median_abs_deviation

from somabci.recordings.channels.units import typical_amplitude
from somabci.recordings.recording import Recording


@given(st.integers(0, 999), st.integers(2, 256), st.sampled_from([0.0, np.nan]))
def test_the_size_is_scipys_median_deviation_in_the_channels_that_have_one(seed, n_samples, odd):
    samples = np.random.default_rng(seed).normal(300, [[5], [20], [80], [900]], (4, n_samples))
    samples[3, 0] = odd
    run = Recording("a", 250, tuple("abcd"), ("eeg",) * 4, n_samples, lambda a, b: samples[:, a:b])
    expected = np.nanmedian(median_abs_deviation(samples, axis=1))
    assert typical_amplitude(run) == pytest.approx(expected)
