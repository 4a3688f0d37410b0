"""Why we read a format ourselves: each test shows a file that MNE gets wrong, and we get right.

When one fails after an upgrade, MNE has mended that fault. Delete the test. If it was the last of
its format, let MNE read the samples, as in formats/through_mne, and update docs/formats.md.
"""

import struct

import edfio
import mne
import numpy as np
import pytest

from somabci.recordings.readers import read_recording
from somabci.recordings.recording import JOIN
from tests.recordings import mne_writers, writers
from tests.recordings.formats.test_matlab_trials import fieldtrip
from tests.recordings.gdf_writer import write_gdf
from tests.recordings.writers import NAMES, SFREQ, SIGNAL, events_of, samples_of

FAST = np.random.default_rng(1).normal(0, 20, 4 * SIGNAL.shape[1])


@pytest.fixture(autouse=True)
def quiet_mne():
    with mne.use_log_level("error"):
        yield


def is_the_signal(microvolts, signal=SIGNAL):
    return microvolts[:3].shape == signal.shape and np.allclose(microvolts[:3], signal, atol=0.01)


def check_only_we_read(path, read_raw, signal=SIGNAL):
    assert is_the_signal(samples_of(read_recording(path)), signal)
    assert not is_the_signal(1e6 * read_raw(path).get_data(), signal)


def replace_in(file, old, new):
    assert old in file.read_bytes()
    file.write_bytes(file.read_bytes().replace(old, new, 1))


@pytest.mark.parametrize("name", ["a.edf", "a.bdf"])
def test_edf_and_bdf_are_resampled_to_their_fastest_channel(tmp_path, name):
    kind, file = (edfio.EdfSignal, edfio.Edf) if name == "a.edf" else (edfio.BdfSignal, edfio.Bdf)
    rows = zip([*SIGNAL, FAST], [*NAMES, "EMG"], strict=True)
    signals = [kind(row, len(row) / 4, label=own, physical_dimension="uV") for row, own in rows]
    file(signals).write(tmp_path / name)
    check_only_we_read(tmp_path / name, mne.io.read_raw)


def test_edf_loses_its_pauses(tmp_path):
    path = writers.edf(tmp_path / "a.edf", events=[])
    writers.patch(path, 192, b"EDF+D")
    replace_in(path, b"+3\x14\x14", b"+9\x14\x14")
    assert events_of(read_recording(path)) == [(3 * SFREQ, JOIN)]
    raw = mne.io.read_raw_edf(path)
    assert (raw.n_times, len(raw.annotations)) == (4 * SFREQ, 0)


def test_gdf_in_nanovolts_is_not_converted(tmp_path):
    rows = dict(zip(NAMES, (4000 * SIGNAL).astype("<i4"), strict=True))
    check_only_we_read(write_gdf(tmp_path / "a.gdf", rows, unit=4276), mne.io.read_raw_gdf)


def test_gdf_with_texts_for_its_events_is_refused(tmp_path):
    path = write_gdf(tmp_path / "a.gdf", texts=b"\0left\0right\0")
    assert events_of(read_recording(path))[0] == (40, "left")
    with pytest.raises(AssertionError):
        mne.io.read_raw_gdf(path)


def test_brainvision_is_read_in_the_wrong_byte_order(tmp_path):
    path = writers.vhdr(tmp_path / "a.vhdr")
    (40 * SIGNAL.T).astype(">i2").tofile(tmp_path / "a.eeg")
    replace_in(path, b"IEEE_FLOAT_32", b"INT_16\nUseBigEndianOrder=NO")
    path.write_bytes(path.read_bytes().replace(b",0.1,", b",0.025,"))
    assert not is_the_signal(samples_of(read_recording(path)))
    replace_in(path, b"Order=NO", b"Order=YES")
    check_only_we_read(path, mne.io.read_raw_brainvision)


@pytest.mark.parametrize("name", ["S{}.vhdr", "S{}.ahdr"])
def test_a_renamed_header_gives_another_persons_samples(tmp_path, name):
    write = writers.vhdr if name.endswith(".vhdr") else mne_writers.vamp
    write(tmp_path / name.format(1))
    for file in list(tmp_path.iterdir()):
        file.rename(file.with_stem("S2"))
    write(tmp_path / name.format(1), -SIGNAL)
    check_only_we_read(tmp_path / name.format(2), mne.io.read_raw_brainvision)


def test_neuroscan_is_taken_to_be_in_blocks_that_it_does_not_use(tmp_path):
    path = writers.cnt(tmp_path / "a.cnt")
    writers.patch(path, 885, b"\1")  # multiplexed
    writers.patch(path, 894, struct.pack("<i", 64))
    check_only_we_read(path, lambda file: mne.io.read_raw_cnt(file, data_format="int16"))


def test_neuroscan_without_a_count_of_samples_is_refused(tmp_path):
    path = writers.cnt(tmp_path / "a.cnt", stated=0)
    assert is_the_signal(samples_of(read_recording(path)))
    with pytest.raises(RuntimeError, match="Could not automatically compute"):
        mne.io.read_raw_cnt(path)


def full_curry(path, unit="uV", **options):
    """With the further lines that MNE asks for."""
    header = writers.curry(path, **options).with_name("a.cdt.dpa")
    start = ("Year", "Month", "Day", "Hour", "Min", "Sec", "Millisec")
    lines = [
        *("FileVersion = 800", "DataByteOrder = INTEL", "DataSampOrder = SAMP", "AmplifierInfo = "),
        *(f"Start{part} = 0" for part in start),
        f"SampleTimeUsec = {1e6 / SFREQ}",
        *("DEVICE_PARAMETERS START", f"DataUnit = {unit}", "NumChanThisGroup = 3"),
        *("DEVICE_PARAMETERS END", "SENSORS START", "SENSORS END"),
        *("SENSORS START_LIST", "70 0 90", "0 1 120", "-70 0 90", "SENSORS END_LIST"),
        *("EPOCH_LABELS START_LIST", *map(str, options.get("epochs", ())), "EPOCH_LABELS END_LIST"),
    ]
    text = header.read_text().replace("\nLABELS S", "\nLABELS START\nLABELS END\nLABELS S")
    header.write_text(text + "\n".join(lines) + "\n")
    path.with_name("a.cdt.cef").unlink()
    return path


def test_curry_in_millivolts_is_taken_for_volts(tmp_path):
    assert is_the_signal(1e6 * mne.io.read_raw_curry(full_curry(tmp_path / "a.cdt")).get_data())
    path = full_curry(tmp_path / "a.cdt", "mV")
    (SIGNAL.T / 1000).astype("<f4").tofile(path)
    check_only_we_read(path, mne.io.read_raw_curry)


def test_curry_epochs_lose_the_time_of_their_cue(tmp_path):
    path = full_curry(tmp_path / "a.cdt", epochs=(5, 6, 5, 6))
    assert events_of(read_recording(path))[0] == (SFREQ // 4, "5")
    assert mne.io.read_raw_curry(path).tmin == 0


def test_eeglab_reads_the_samples_of_the_set_that_it_was_renamed_from(tmp_path):
    places = np.array([(name,) for name in NAMES], [("labels", object)])
    fields = {"nbchan": 3, "pnts": 512, "trials": 1, "srate": SFREQ, "xmin": 0, "event": []}
    writers.mat(tmp_path / "S2.set", {"EEG": fields | {"data": "S1.fdt", "chanlocs": places}})
    SIGNAL.T.astype("<f4").tofile(tmp_path / "S2.fdt")
    (-SIGNAL.T).astype("<f4").tofile(tmp_path / "S1.fdt")
    check_only_we_read(tmp_path / "S2.set", mne.io.read_raw_eeglab)


def test_bci2000_loses_its_gains_and_names(tmp_path):
    path = writers.bci2000(tmp_path / "a.dat")
    raw = mne.io.read_raw_bci2k(path, preload=True)
    assert raw.ch_names[:3] == ["EEG1", "EEG2", "EEG3"]
    np.testing.assert_array_equal(raw.get_data()[:3], 4 * SIGNAL + 7)  # as stored
    assert is_the_signal(samples_of(read_recording(path)))


def test_fieldtrip_trials_of_different_lengths_are_refused(tmp_path):
    data = fieldtrip([(-64, 256), (-64, 300), (-32, 200), (-64, 256)])
    path = writers.mat(tmp_path / "a.mat", {"data": data})
    assert len(read_recording(path).pieces()) == 4
    with pytest.raises(ValueError, match="inhomogeneous"):
        mne.read_epochs_fieldtrip(path, None)


def test_a_split_fif_goes_on_in_whatever_file_has_the_name(tmp_path):
    def save(sign):
        raw = mne.io.RawArray(sign * long / 1e6, mne.create_info(list(NAMES), SFREQ, "eeg"))
        return raw.save(tmp_path / "S1_raw.fif", split_size=2**20 + 30_000)

    long = np.tile(SIGNAL, 6)
    for file in save(1):
        file.rename(file.with_name(file.name.replace("S1", "S2")))
    assert len(save(-1)) > 1
    check_only_we_read(tmp_path / "S2_raw.fif", mne.io.read_raw_fif, long)
