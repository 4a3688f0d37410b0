import numpy as np
import pytest
from mne.time_frequency import psd_array_welch, tfr_array_morlet
from scipy.signal import butter, sosfiltfilt

from somabci.physiology.band_power import BandPass, erd, padded_segment
from somabci.physiology.time_frequency import HannPower, band_frequencies, estimate_times
from tests.support import as_recording

FREQUENCIES = [8.0, 9.0, 12.0, 22.0, 26.0]


def noise(n_samples, seed=0):
    return np.random.default_rng(seed).standard_normal((3, n_samples)).astype("f4")


@pytest.mark.parametrize("cycles", [None, 7])
@pytest.mark.parametrize("sfreq", [160, 250])
def test_power_equals_mnes_hann_periodogram(sfreq, cycles):
    signal, centres = noise(1000) + 5, [300, 351, 700]
    ours = HannPower(FREQUENCIES, cycles, sfreq)(signal, centres)
    for index, hertz in enumerate(FREQUENCIES):
        length = round(sfreq * (cycles or 0.7 * hertz) / hertz)
        stretches = np.stack([signal[:, at - length // 2 :][:, :length] for at in centres], 1)
        padded = {"n_fft": sfreq, "n_per_seg": length, "window": "hann", "verbose": "error"}
        theirs, _ = psd_array_welch(stretches.astype(float), sfreq, hertz, hertz, **padded)
        np.testing.assert_allclose(ours[..., index], theirs[..., 0], rtol=1e-3)


def test_power_follows_mnes_wavelets_in_time():
    signal, centres = noise(6000), list(range(500, 5500, 50))
    ours = HannPower(FREQUENCIES, None, 250)(signal, centres)
    # A Hann window is close to a Gaussian whose SD is a fifth of its length.
    cycles = 2 * np.pi * 0.7 / 5 * np.array(FREQUENCIES)
    theirs = tfr_array_morlet(signal[None], 250, FREQUENCIES, cycles, output="power")[0]
    assert np.corrcoef(ours.ravel(), theirs[..., centres].swapaxes(1, 2).ravel())[0, 1] > 0.99


def test_the_grid_includes_its_ends():
    assert band_frequencies((8, 10)) == [8, 9, 10]
    assert band_frequencies((9.5, 9.5)) == [9.5]
    assert estimate_times((1, 4)) == pytest.approx(np.linspace(1, 4, 16))


def test_the_filter_equals_scipys_under_a_large_offset():
    signal = noise(3000).astype(float) + 1e6
    expected = sosfiltfilt(butter(4, (8, 26), "band", fs=250, output="sos"), signal)
    segment = padded_segment(as_recording(signal, 250), 1000, 1280)
    (filtered,) = BandPass([(8, 26)], 250, 1280)(segment)
    np.testing.assert_allclose(filtered[:, 250:-250], expected[:, 1250:2030], atol=1e-3)


def test_a_segment_past_the_ends_is_reflected():
    ramp = as_recording(np.arange(10.0)[None], 250)
    assert np.diff(padded_segment(ramp, -3, 16)).tolist() == [[1] * 15]


def test_erd_is_the_change_of_mean_power_and_not_the_mean_change():
    task, baseline = np.array([[1.0, 1], [2, 1]]), np.array([[1.0, 0], [5, 0]])
    np.testing.assert_array_equal(erd(task, baseline), [-50, np.nan])
