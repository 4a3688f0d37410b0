import mne
import numpy as np
import pytest

import somabci
from tests.support import planted_run, write_fif


def test_samples_and_markers_equal_mnes_and_names_are_standard(shared, caplog):
    path = shared / "data/eegmmidb/S001/S001R04.edf"
    ours, theirs = somabci.read_raw(str(path)), mne.io.read_raw_edf(path, verbose="error")
    np.testing.assert_allclose(ours.get_data(), theirs.get_data(), rtol=1e-6)
    found, expected = (mne.events_from_annotations(raw, verbose=False) for raw in (ours, theirs))
    np.testing.assert_array_equal(found[0], expected[0])
    assert found[1] == expected[1]
    mne.datasets.eegbci.standardize(theirs)
    theirs.set_montage("colin27_1005")
    assert ours.ch_names == theirs.ch_names
    places = [[channel["loc"][:3] for channel in raw.info["chs"]] for raw in (ours, theirs)]
    np.testing.assert_allclose(*places, atol=1e-6)
    assert "channels renamed" in caplog.text


def test_mne_sees_the_breaks_and_the_bad_channels(tmp_path):
    parts = [write_fif(tmp_path / f"{n}_raw.fif", planted_run(n, n_trials=4)) for n in (0, 1)]
    with mne.use_log_level("error"):
        joined = mne.concatenate_raws([mne.io.read_raw_fif(path) for path in parts])
        joined.info["bads"] = ["C3"]
        joined.save(tmp_path / "joined_raw.fif")
        raw = somabci.read_raw(tmp_path / "joined_raw.fif")
        assert raw.info["bads"] == ["C3"]
        filtered = [own.load_data().filter(8, 12).get_data() for own in (raw, joined)]
        np.testing.assert_allclose(*filtered, atol=1e-12)
        assert len(mne.Epochs(raw, tmin=0, tmax=8, baseline=None, preload=True)) == 6


def test_reading_keywords_are_used_and_checked(tmp_path):
    samples = np.random.default_rng(0).normal(0, 20, (500, 2))
    np.savetxt(tmp_path / "run.csv", samples, delimiter=",", header="C3,own", comments="")
    with pytest.raises(somabci.UserError, match="sfreq"):
        somabci.read_raw(tmp_path / "run.csv")
    with pytest.raises(somabci.UserError, match="Did you mean 'sfreq'"):
        somabci.read_raw(tmp_path / "run.csv", sfeq=100)
    raw = somabci.read_raw(tmp_path / "run.csv", sfreq=100)
    assert raw.info["sfreq"] == 100
    np.testing.assert_allclose(raw.get_data(), samples.T * 1e-6, rtol=1e-6)
    assert [np.isfinite(own["loc"][:3]).all() for own in raw.info["chs"]] == [True, False]


def test_a_raw_that_was_read_keeps_the_other_codes_of_its_markers(tmp_path):
    run = planted_run(n_trials=12)
    codes = np.full((1, run.n_samples), 65280.0)  # bits that the amplifier sets
    for marker in run.markers:
        codes[0, marker.sample : marker.sample + 5] += 1 + (marker.name == "right")
    info = mne.create_info([*run.channels, "Status"], run.sfreq, ["eeg"] * 8 + ["stim"])
    samples = np.vstack([run.read(0, run.n_samples) * 1e-6, codes])
    mne.io.RawArray(samples, info, verbose=False).save(tmp_path / "a_raw.fif", verbose=False)
    runs = (tmp_path / "a_raw.fif", somabci.read_raw(tmp_path / "a_raw.fif"))
    first = somabci.decode(runs[0], "1=1,2=2", folds=3, repeats=1).to_dict()
    second = somabci.decode(runs[1], [1, 2], folds=3, repeats=1).to_dict()
    assert first == second


def test_the_files_filters_are_stated(tmp_path):
    with mne.use_log_level("error"):
        path = write_fif(tmp_path / "a_raw.fif", planted_run(n_trials=2))
        mne.io.read_raw_fif(path, preload=True).filter(1, 30).save(tmp_path / "b_raw.fif")
    info = somabci.read_raw(tmp_path / "b_raw.fif").info
    assert (info["highpass"], info["lowpass"]) == (1, 30)
