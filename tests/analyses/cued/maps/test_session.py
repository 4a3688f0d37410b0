import json

import numpy as np
import pandas as pd
import pytest
from mne.time_frequency import psd_array_welch
from scipy.signal import butter, sosfiltfilt
from scipy.stats import pearsonr

from somabci.analyses.cued.maps.session import measure_session
from somabci.common.errors import UserError
from somabci.physiology.band_power import small_laplacians
from somabci.recordings.markers.classes import name_events
from somabci.recordings.readers import read_recording
from somabci.recordings.recording import BAD_SEGMENT, Marker
from somabci.study.simulation.oscillatory import CAPS
from tests.physiology.planted import MEASURES, SFREQ, measures, planted, planted_recording
from tests.support import as_recording, read_tsv

RUNS = {"imagined": ("04", "08", "12"), "executed": ("03", "07", "11")}


def measure(samples, markers, channels, **changes):
    result = measure_session([as_recording(samples, SFREQ, markers, channels)], measures(**changes))
    return json.loads(json.dumps(result, allow_nan=False))


def by_channel(result, kind, band, name=None):
    (row,) = (row for row in result[kind] if (row["band"], row.get("class")) == (band, name))
    return pd.Series(row[kind], result["channels"])


def test_erd_on_real_eeg_equals_an_independent_implementation(shared):
    expected = read_tsv(shared / "expected" / "erd.tsv")
    apart = []
    for (arm, subject), rows in expected.groupby(["arm", "subject"]):
        files = [shared / f"data/eegmmidb/S{subject}/S{subject}R{run}.edf" for run in RUNS[arm]]
        runs = [name_events(read_recording(f), {"left": ["T1"], "right": ["T2"]}) for f in files]
        result = measure_session(runs, measures(reject=False, erd_bands={"wide": (8, 26)}))
        for name, channel, value in rows[["class", "channel", "erd"]].to_numpy():
            apart.append(abs(by_channel(result, "erd", "wide", name)[channel] - value))
    assert len(apart) == 56
    assert max(apart) < 0.1


def test_r2_equals_mnes_power_under_scipys_correlation():
    samples, markers, channels = planted(cap="motor-8")
    centres = np.add.outer([m.sample for m in markers], np.round(np.linspace(1, 4, 16) * SFREQ))
    stretches = (samples - samples.mean(axis=0))[:, centres.astype(int)[..., None] + np.r_[-45:45]]
    hann = {"n_fft": SFREQ, "n_per_seg": 90, "window": "hann", "verbose": "error"}
    power, _ = psd_array_welch(stretches, SFREQ, 10, 13, **hann)
    is_left = np.array([float(marker.name == "left") for marker in markers])
    expected = np.square(pearsonr(power.swapaxes(1, 3), is_left, axis=-1)[0]).mean(axis=(1, 2))
    ours = by_channel(measure(samples, markers, channels), "r2", "alpha")
    np.testing.assert_allclose(ours, expected, atol=1e-4)


def test_a_planted_source_shows_at_its_place_in_its_class_and_band_alone():
    result = measure_session([planted_recording(n_trials=60)], MEASURES)
    left = by_channel(result, "erd", "alpha", "left")
    assert left.idxmin() == "C4"
    assert left["C4"] == pytest.approx(-75, abs=3)  # half the amplitude
    assert abs(by_channel(result, "erd", "alpha", "right")["C4"]) < 5
    assert abs(by_channel(result, "erd", "beta", "left")["C4"]) < 20
    assert by_channel(result, "r2", "alpha").idxmax() == "C4"
    assert by_channel(result, "r2", "beta")["C4"] < 0.05 < by_channel(result, "r2", "alpha")["C4"]


def test_the_baseline_is_the_one_asked_for():
    result = measure(*planted(), baseline=(4.1, 4.9))
    assert abs(by_channel(result, "erd", "alpha", "left")["C4"]) < 10


def test_rejected_trials_are_counted_and_leave_no_trace():
    samples, markers, channels = planted()
    without = measure(samples, markers[:2] + markers[3:5] + markers[6:], channels)
    cue = markers[2].sample
    samples[0, cue + 200 : cue + 300] += 100 * np.random.default_rng(0).standard_normal(100)
    markers.append(Marker(markers[5].sample - 3 * SFREQ, BAD_SEGMENT, 2.5))
    cleaned, kept = (measure(samples, markers, channels, reject=on) for on in (True, False))
    assert (cleaned["trials"], cleaned["marked_bad"], cleaned["outliers"]) == (24, 1, 1)
    assert (cleaned["erd"], cleaned["r2"]) == (without["erd"], without["r2"])
    assert (kept["marked_bad"], kept["outliers"]) == (0, 0)
    assert by_channel(kept, "erd", "wide", "left").iloc[0] > 500


def test_a_trial_with_nan_is_left_out_even_without_rejection():
    samples, markers, channels = planted()
    samples[3, markers[4].sample + 200] = np.nan
    result = measure(samples, markers, channels, reject=False)
    assert result["marked_bad"] == 1
    assert by_channel(result, "erd", "wide", "left").notna().all()


def test_a_flat_channel_is_left_out_of_the_reference_and_the_map():
    samples, markers, channels = planted()
    flat = np.vstack([np.full((1, samples.shape[1]), 7.0), samples])
    assert measure(flat, markers, ("Fpz", *channels)) == measure(samples, markers, channels)


def test_a_single_channel_keeps_its_reference():
    samples, markers, channels = planted()
    result = measure(samples[[channels.index("C4")]], markers, ["C4"])
    assert by_channel(result, "erd", "alpha", "left")["C4"] == pytest.approx(-75, abs=3)


def test_recordings_that_hold_no_baseline_give_no_values():
    samples, markers, channels = planted()
    runs = [
        as_recording(samples[:, m.sample :][:, :600], SFREQ, [Marker(0, m.name)], channels)
        for m in markers
    ]
    result = measure_session(runs, measures(curves=(-1, 4), burst=(-1, 0)))
    assert (result["trials"], result["cut_off"]) == (0, 24)
    assert result["erd"] == result["r2"] == result["curves"] == []


def test_a_class_that_is_all_marked_bad_has_no_erd_and_no_r2():
    samples, markers, channels = planted()
    bad = [Marker(marker.sample, BAD_SEGMENT) for marker in markers if marker.name == "left"]
    result = measure(samples, markers + bad, channels)
    assert {row["class"] for row in result["erd"]} == {"right"}
    assert result["r2"] == []


def test_a_frequency_above_nyquist_is_refused():
    with pytest.raises(UserError, match=r"test.edf: the maps reach 70 Hz.*'physiology'"):
        measure(*planted(), r2_bands={"70 Hz": (70, 70)})


def test_curves_and_the_burst_equal_plain_filtering():
    samples, markers, channels = planted()
    result = measure(samples, markers, channels, curves=(-2, 5), burst=(0.25, 1))
    band = butter(4, (8, 26), "band", fs=SFREQ, output="sos")
    filtered = pd.DataFrame(sosfiltfilt(band, samples - samples.mean(axis=0)), channels).T
    laplacian = filtered["C4"] - filtered[["FC6", "FC2", "CP6", "CP2"]].mean(axis=1)
    cues = np.array([marker.sample for marker in markers])

    def change(signal, cues, start, stop):
        power = np.square(signal.to_numpy())
        then, now = (np.add.outer(cues, np.r_[a:b]) for a, b in ((-128, -26), (start, stop)))
        return 100 * (power[now].mean() / power[then].mean() - 1)

    (curve,) = (row for row in result["curves"] if (row["class"], row["channel"]) == ("left", "C4"))
    edges = np.round(np.linspace(-2, 5, 71) * SFREQ).astype(int)
    expected = [change(laplacian, cues[::2], *edges[n : n + 2]) for n in range(70)]
    np.testing.assert_allclose(curve["erd"], expected, atol=0.05)
    assert result["times"] == pytest.approx(np.linspace(-1.95, 4.95, 70))
    burst = by_channel(result, "erd", "wide")["C4"]
    assert burst == pytest.approx(change(filtered["C4"], cues, 32, 128), abs=0.05)


@pytest.mark.parametrize(
    ("cap", "ring"),
    [("quickcap-62", "FC3 C5 C1 CP3"), ("nautilus-32", "FC5 FC1 CP5 CP1"), ("motor-8", "")],
)
def test_the_laplacian_takes_the_nearest_whole_ring(cap, ring):
    assert list(small_laplacians(CAPS[cap])[0]["C3"]) == ring.split()
