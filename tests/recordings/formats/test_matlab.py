import struct
import zlib

import h5py
import numpy as np
import pytest
from scipy.io import savemat
from scipy.signal import butter, sosfiltfilt
from scipy.sparse import eye

from somabci.analyses.cued.session import session_covariances
from somabci.analyses.cued.settings import Decoding
from somabci.common.errors import UserError
from somabci.recordings.markers.classes import name_events
from somabci.recordings.readers import read_recording
from tests.recordings import writers
from tests.recordings.writers import MARKERS, NAMES, SFREQ, SIGNAL, events_of, pulses, samples_of

TRIALS = SIGNAL.reshape(3, 4, 128).swapaxes(0, 1)
LABELS = [1, 2, 2, 1]


def test_simulink_rows_are_time_channels_and_trigger(read_mat):
    rows = np.vstack([np.arange(512) / SFREQ, SIGNAL, pulses(width=9)])
    run = read_mat({"y": rows[:, np.newaxis]}, trigger="Ch5")
    assert (run.sfreq, events_of(run)) == (SFREQ, MARKERS)
    np.testing.assert_array_equal(samples_of(run.pick(run.channels_of("eeg"))), SIGNAL)


def test_fields_of_a_struct_with_onsets_counted_from_1(read_mat):
    fields = {"X": SIGNAL.T, "spare": SIGNAL, "rate": SFREQ, "at": [41, 131, 301], "y": [1, 2, 1]}
    names = {"signal": "data.X", "sfreq": "data.rate", "onsets": "data.at", "labels": "data.y"}
    run = read_mat({"data": fields}, variables=names, channels=NAMES)
    assert (run.sfreq, run.channels, events_of(run)) == (SFREQ, NAMES, MARKERS)
    np.testing.assert_array_equal(run.read(5, 9), SIGNAL[:, 5:9])


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0), (1, 2, 0), (2, 0, 1)])
def test_trials_in_any_order_of_axes(read_mat, order):
    run = read_mat({"x": TRIALS.transpose(order), "labels": LABELS, "fs": SFREQ}, trial_start=-0.25)
    assert [events_of(piece) for piece in run.pieces()] == [[(32, str(k))] for k in LABELS]
    np.testing.assert_array_equal(run.read(100, 400), SIGNAL[:, 100:400])
    assert run.warnings[0] == "stored as 4 trials from -0.25 to 0.75 s."


def test_trials_in_cells_with_text_labels(read_mat):
    cells = np.empty(4, object)
    cells[:] = list(TRIALS)
    hands, names = np.array(["left", "right"] * 2, object), np.array(NAMES, object)
    run = read_mat({"data": {"trial": cells, "fsample": SFREQ, "label": names, "trialinfo": hands}})
    assert (run.channels, events_of(run.pieces()[1])) == (NAMES, [(0, "right")])
    np.testing.assert_array_equal(samples_of(run), SIGNAL)
    assert "reading.trial_start" in run.warnings[0]


def test_as_many_trials_as_channels_need_stated_axes(read_mat):
    variables = {"x": TRIALS[:3], "labels": LABELS[:3], "fs": SFREQ}
    run = read_mat(variables, axes=["trials", "channels", "samples"])
    np.testing.assert_array_equal(samples_of(run), SIGNAL[:, :384])


@pytest.mark.parametrize(
    ("variables", "reading", "message"),
    [
        ({"y": SIGNAL}, {}, r"rate was not found. It holds y \(3 × 512\). .*reading.sfreq"),
        ({"a": SIGNAL, "b": SIGNAL}, {}, "reading.variables.signal"),
        ({"eeg": SIGNAL}, {"variables": {"signal": "eg"}}, "Did you mean 'eeg'"),
        ({"x": TRIALS, "fs": SFREQ}, {}, "reading.variables.labels"),
        ({"x": TRIALS[:3], "labels": [1, 2, 2], "fs": SFREQ}, {}, "reading.axes"),
        ({"x": TRIALS, "y": LABELS, "fs": SFREQ}, {"trial_start": -2}, "do not hold their cue"),
        ({"y": SIGNAL, "fs": SFREQ, "t": [1, 2]}, {"trigger": "t"}, "should hold 512 value"),
        ({"y": SIGNAL, "fs": SFREQ}, {"channels": ["C3"]}, "has 3 channels, but"),
        ({"y": np.zeros((513, 600)), "fs": SFREQ}, {}, "over the limit of 512"),
        (
            {"x": SIGNAL, "fs": SFREQ, "t": [0.5, 1.5], "k": [1, 2]},
            {"variables": {"onsets": "t", "labels": "k"}},
            "not sample numbers",
        ),
    ],
)
def test_what_is_missing_is_asked_for(read_mat, variables, reading, message):
    with pytest.raises(UserError, match=message):
        read_mat(variables, **reading)


def test_a_small_hdf5_file_that_promises_a_huge_array(tmp_path):
    path = writers.mat(tmp_path / "a.mat", version=7.3)
    with h5py.File(path, "r+") as file:
        file.create_dataset("huge", (64, 10**9), "f8", chunks=(64, 100))
    with pytest.raises(UserError, match="over the limit of 4 GiB"):
        read_recording(path)


@pytest.mark.parametrize("compressed", [False, True])
def test_a_wrong_type_within_a_struct_does_not_crash_scipy(tmp_path, compressed):
    path = writers.mat(tmp_path / "a.mat", {"data": {"X": SIGNAL, "fs": 128.0}})
    stored = path.read_bytes().replace(
        struct.pack("<IId", 9, 8, 128), struct.pack("<IId", 14, 8, 0)
    )
    if compressed:
        packed = zlib.compress(stored[128:])
        stored = stored[:128] + struct.pack("<II", 15, len(packed)) + packed
    path.write_bytes(stored)
    with pytest.raises(UserError, match="parts do not fit its description"):
        read_recording(path)


@pytest.mark.parametrize("options", [{"format": "4"}, {"do_compression": True}])
def test_other_storage_and_variables_of_no_use(tmp_path, options):
    variables = {"y": SIGNAL, "fs": SFREQ, "z": 1j, "sparse": eye(3), "note": "text", "none": []}
    savemat(tmp_path / "a.mat", variables, **options)
    np.testing.assert_array_equal(samples_of(read_recording(tmp_path / "a.mat")), SIGNAL)


def covariances(path, trials, window):
    writers.mat(path, {"x": trials, "labels": [1, 2] * 4, "fs": SFREQ})
    run = name_events(read_recording(path), {"left": ["1"], "right": ["2"]})
    settings = Decoding(window=window, folds=3, bands={"alpha": (8, 13)})
    return session_covariances([run], ["left", "right"], settings)


def test_no_filter_runs_from_one_trial_into_the_next(tmp_path):
    trials = np.random.default_rng(1).normal(0, 10, (8, 3, 4 * SFREQ))
    trials[::2] = 100 * trials[::2] + 5000
    session = covariances(tmp_path / "a.mat", trials, (1, 4))
    alone = sosfiltfilt(butter(4, (8, 13), "band", fs=SFREQ, output="sos"), trials)[..., SFREQ:]
    expected = alone @ alone.swapaxes(1, 2) / (3 * SFREQ)
    np.testing.assert_allclose(session.covariances[0], expected, rtol=1e-6)
    assert session.quality()["n_runs"] == 1


def test_trials_too_short_to_filter(tmp_path):
    with pytest.raises(UserError, match="27 samples is too short to filter"):
        covariances(tmp_path / "a.mat", SIGNAL[:, :216].reshape(8, 3, 27), (0, 0.2))


def test_no_window_runs_from_one_trial_into_the_next(tmp_path):
    trials = np.random.default_rng(1).normal(0, 10, (8, 3, 3 * SFREQ))
    with pytest.raises(
        UserError, match=r"0 trials .* within the window \(1 to 4 s.* 8 more trials"
    ):
        covariances(tmp_path / "a.mat", trials, (1, 4))
