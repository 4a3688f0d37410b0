"""The layouts of public data sets in MATLAB files."""

import re
import struct

import h5py
import numpy as np
import pytest

from somabci.common.errors import UserError
from somabci.recordings.readers import read_recording
from somabci.recordings.recording import BAD_SEGMENT, JOIN
from somabci.recordings.settings import Reading
from tests.recordings import writers
from tests.recordings.writers import EVENTS, MARKERS, SFREQ, SIGNAL, events_of, pulses, samples_of

TRIALS = SIGNAL.reshape(3, 4, 128).swapaxes(0, 1)
CUES, CODES = np.array(EVENTS).T
RUN = {"X": SIGNAL.T, "trial": CUES + 1, "y": CODES, "fs": SFREQ}


def cells(*contents):
    return np.array([*contents, None], object)[:-1]


def offered(error, key):
    """The first value that a message offers for a key."""
    return re.search(rf"--reading {key}=([^ )]+)", str(error))[1]


@pytest.mark.parametrize("length", [512, 400])
def test_a_cell_of_runs(read_mat, length):
    second = RUN | {"X": -SIGNAL.T[:length], "artifacts": [0, 1, 0]}
    calibration = {"X": SIGNAL.T[:100], "fs": SFREQ}
    run = read_mat({"data": cells(calibration, RUN, second)})
    first, last = run.pieces()
    assert events_of(first) == MARKERS
    assert events_of(last) == [*MARKERS[:2], (130, BAD_SEGMENT), MARKERS[2]]
    np.testing.assert_array_equal(run.read(500, 600), np.hstack([SIGNAL, -SIGNAL])[:, 500:600])
    assert "1 run without cues: left out." in run.warnings


def test_one_run_of_a_cell_can_be_chosen(read_mat):
    variables = {"data": cells(RUN, RUN | {"X": -SIGNAL.T, "fs": 100})}
    with pytest.raises(UserError, match="differ in their channels or sampling rate"):
        read_mat(variables)
    run = read_mat(variables, variables={"signal": "data.2.X"})
    assert (run.sfreq, events_of(run)) == (100, MARKERS)
    np.testing.assert_array_equal(samples_of(run), -SIGNAL)


def test_a_cue_beyond_its_run_does_not_land_in_the_next(read_mat):
    run = read_mat({"data": cells(RUN | {"X": SIGNAL.T[:200]}, RUN)})
    assert [events_of(piece) for piece in run.pieces()] == [MARKERS[:2], MARKERS]


def test_a_cell_of_trials_is_no_cell_of_runs(read_mat):
    trials = [{"X": x, "trial": n + 1, "y": n % 2} for n, x in enumerate(TRIALS)]
    run = read_mat({"data": cells(*trials), "fs": SFREQ})
    assert [events_of(piece) for piece in run.pieces()] == [[(0, "0")], [(0, "1")]] * 2


@pytest.mark.parametrize(
    ("columns", "unit"),
    [
        ([CUES / SFREQ, CODES, 0 * CODES], "seconds"),
        ([CUES + 1, CODES], "samples, counted from 1"),
        ([CUES, 0 * CODES, CODES], "samples, counted from 0"),
    ],
)
def test_a_matrix_of_events(read_mat, columns, unit):
    variables = {"samples": SIGNAL.T, "samplingFreq": SFREQ}
    run = read_mat(variables | {"stims": np.transpose(columns)})
    assert events_of(run) == MARKERS
    assert run.warnings == (f"the first column of 'stims' is read as {unit}.",)
    variables["log"] = np.transpose(columns)
    name = offered(read_mat(variables).warnings[0], "variables.events")
    assert events_of(read_mat(variables, variables={"events": name})) == MARKERS


def test_codes_and_targets_as_long_as_the_signal(read_mat):
    codes = pulses(width=9)
    states = {"StimulusCode": codes, "StimulusType": 1.0 * (codes == 2)}
    clock = {"SourceTime": (65000 + np.arange(512) // 4 * 4000 // SFREQ) % 2**16}
    with pytest.raises(UserError, match="--reading sfreq=128"):
        read_mat({"signal": SIGNAL.T} | states | clock)
    run = read_mat({"signal": SIGNAL.T} | states, sfreq=SFREQ)
    assert events_of(run) == MARKERS
    assert [marker.details["StimulusType"] for marker in run.markers] == ["0", "1", "0"]


def test_a_stack_of_runs_with_a_stack_of_codes(read_mat):
    stacks = {"Signal": np.array([SIGNAL.T, -SIGNAL.T]), "StimulusCode": np.array([pulses()] * 2)}
    run = read_mat(stacks, sfreq=SFREQ)
    assert [events_of(piece) for piece in run.pieces()] == [MARKERS] * 2
    np.testing.assert_array_equal(samples_of(run), np.hstack([SIGNAL, -SIGNAL]))


def test_a_variable_for_each_class_with_trials_end_to_end(read_mat):
    eeg = {"left": SIGNAL, "right": -SIGNAL, "event": pulses([(64, 1), (320, 1)]), "srate": SFREQ}
    with pytest.raises(UserError) as asked:
        read_mat({"eeg": eeg})
    run = read_mat({"eeg": eeg}, variables={"classes": offered(asked.value, "variables.classes")})
    assert [events_of(piece) for piece in run.pieces()] == [[(64, "left")]] * 2 + [
        [(64, "right")]
    ] * 2
    np.testing.assert_array_equal(samples_of(run), np.hstack([SIGNAL, -SIGNAL]))


@pytest.mark.parametrize(
    ("voltage", "emg", "bad"),
    [
        (([], []), ([], []), []),
        (([2], [1]), ([], []), [1, 4]),
        (([1, 2], [3, 4]), ([], [1]), [0, 1, 4, 6, 7]),
        (([4], [1, 2]), ([4], []), [3, 4, 5]),
    ],
)
def test_cho_2017_lists_the_bad_trials_of_each_class(read_mat, voltage, emg, bad):
    lists = {
        f"bad_trial_idx_{name}": cells(*(np.array(own, float) for own in by_class))
        for name, by_class in (("voltage", voltage), ("mi", emg))
    }
    eeg = {"imagery_left": SIGNAL, "imagery_right": -SIGNAL, "bad_trial_indices": lists}
    eeg |= {"imagery_event": pulses([(32 + 128 * n, 1) for n in range(4)]), "srate": SFREQ}
    run = read_mat({"eeg": eeg}, variables={"classes": "eeg.imagery_right,eeg.imagery_left"})
    marks = [any(m.name == BAD_SEGMENT for m in piece.markers) for piece in run.pieces()]
    assert np.flatnonzero(marks[4:] + marks[:4]).tolist() == bad
    assert not any("not left out" in warning for warning in run.warnings)


def test_a_stack_of_trials_for_each_class(read_mat):
    variables, classes = {"a": TRIALS[:2], "b": TRIALS[2:], "fs": SFREQ}, {"classes": ["a", "b"]}
    with pytest.raises(UserError, match="--reading axes=trials,channels,samples"):
        read_mat(variables, variables=classes)
    run = read_mat(variables, variables=classes, axes=["trials", "channels", "samples"])
    assert [name for _, name in events_of(run) if name != JOIN] == ["a", "a", "b", "b"]
    np.testing.assert_array_equal(samples_of(run), SIGNAL)


def test_labels_in_another_file(read_mat, tmp_path):
    hidden = {"cnt": SIGNAL.T, "mrk": {"pos": CUES + 1, "y": [1, np.nan, np.nan]}, "fs": SFREQ}
    assert "2 trials without a class" in read_mat(hidden).warnings[0]
    elsewhere = {"labels_file": "true_{name}.mat"}
    with pytest.raises(UserError, match=r"true_a\.mat does not exist"):
        read_mat(hidden, variables=elsewhere)
    writers.mat(tmp_path / "true_a.mat", {"answers": CODES})
    assert events_of(read_mat(hidden, variables=elsewhere)) == MARKERS
    with pytest.raises(UserError, match=r"true_a\.mat: the trials' classes were not found"):
        read_mat({"x": TRIALS[:, :2], "fs": SFREQ}, variables=elsewhere)
    with pytest.raises(UserError, match="labels from another file fit only one"):
        read_mat({"data": cells(RUN, RUN)}, variables=elsewhere)


def test_an_object_in_a_v5_file_is_named_and_skipped(tmp_path):
    def element(kind, content):
        return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)

    def array(kind, *parts):
        return element(14, element(6, struct.pack("<II", kind, 0)) + b"".join(parts))

    sizes, no_name = element(5, struct.pack("<ii", 1, 1)), element(1, b"")
    handle = array(13, sizes, no_name, element(6, struct.pack("<I", 0xDD000000)))
    opaque = array(17, *(element(1, text) for text in (b"note", b"MCOS", b"string")), handle)
    path = writers.mat(tmp_path / "a.mat")
    path.write_bytes(path.read_bytes() + opaque)
    run = read_recording(path)
    assert events_of(run) == MARKERS
    assert "MATLAB objects" in run.warnings[0]


def test_an_object_in_a_v73_file_is_not_taken_for_numbers(tmp_path):
    path = writers.mat(tmp_path / "a.mat", {"x": TRIALS, "y": [7, 2, 1, 1], "fs": SFREQ}, 7.3)
    with h5py.File(path, "r+") as file:
        file["y"].attrs["MATLAB_object_decode"] = 3
    with pytest.raises(UserError, match=r"classes were not found.*MATLAB objects"):
        read_recording(path, Reading())
