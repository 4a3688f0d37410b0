"""EEGLAB's data sets: old and new, continuous and in epochs, and with the wrong .fdt."""

import eeglabio.epochs
import mne
import numpy as np
import pytest

from somabci.common.errors import UserError
from somabci.recordings.files.companions import companion_files
from somabci.recordings.readers import read_recording
from somabci.recordings.recording import BAD_SEGMENT, JOIN
from tests.recordings import writers
from tests.recordings.writers import EVENTS, MARKERS, NAMES, SFREQ, SIGNAL, events_of, samples_of

FDT = SIGNAL.T.astype("<f4").tobytes()


@pytest.fixture(params=[5, 7.3])
def read(request, tmp_path):
    def structs(**fields):
        if request.param == 7.3:
            return {key: np.array(column, object) for key, column in fields.items()}
        return np.array(list(zip(*fields.values(), strict=True)), [(key, "O") for key in fields])

    def written_and_read(events=EVENTS, names=NAMES, nested=False, more=None, **fields):
        types, latencies = [code for _, code in events], [at + 1 for at, _ in events]
        eeg = {"data": SIGNAL, "nbchan": 3, "pnts": 512, "trials": 1, "srate": SFREQ} | fields
        eeg["chanlocs"] = structs(labels=names)
        eeg["event"] = structs(type=types, latency=latencies, **(more or {}))
        path = writers.mat(tmp_path / "a.set", {"EEG": eeg} if nested else eeg, request.param)
        return read_recording(path)

    return written_and_read


@pytest.mark.parametrize("nested", [False, True])
def test_fields_in_a_struct_or_on_their_own(read, nested):
    run = read(nested=nested)
    assert (run.channels, events_of(run), run.warnings) == (NAMES, MARKERS, ())
    np.testing.assert_array_equal(run.read(7, 300), SIGNAL[:, 7:300])


@pytest.mark.parametrize("boundary", ["boundary", -99, "-99"])
def test_a_boundary_lies_between_two_samples(read, boundary):
    run = read([(-0.5, boundary), (199.5, boundary), (300.5, boundary), (511.5, boundary)])
    assert events_of(run) == [(200, JOIN), (301, JOIN)]


def test_an_event_without_a_time_is_counted(read):
    run = read([*EVENTS, (np.nan, 1)])
    assert events_of(run) == MARKERS
    assert run.warnings == ("1 event without a time or a type: left out.",)


def test_a_bad_interval_from_brainvision(read):
    more = {"code": ["Stimulus", "Bad Interval"], "duration": [1, 64]}
    bad = read([(40, "S  1"), (100, "Userdefined")], more=more).markers[1]
    assert (bad.sample, bad.name, bad.duration) == (100, BAD_SEGMENT, 0.5)


@pytest.mark.parametrize("stated", ["a.fdt", "in set file", "old.fdt", "C:\\data\\old.fdt"])
def test_the_fdt_of_the_same_name_is_read(read, tmp_path, stated):
    (tmp_path / "a.fdt").write_bytes(FDT)
    run = read(data=stated)
    np.testing.assert_array_equal(samples_of(run), SIGNAL)
    assert run.warnings == ()


def test_an_fdt_of_another_name_belongs_to_the_set(read, tmp_path):
    for name in ("old.fdt", "other.fdt"):
        (tmp_path / name).write_bytes(FDT)
    read(data="old.fdt")
    assert companion_files(tmp_path / "a.set") == [tmp_path / "old.fdt"]


def test_a_set_that_names_the_fdt_of_another(read, tmp_path):
    (tmp_path / "b.set").touch()
    (tmp_path / "b.fdt").write_bytes(FDT[::-1][: len(FDT)])
    (tmp_path / "a.fdt").write_bytes(FDT)
    run = read(data="b.fdt")
    np.testing.assert_array_equal(samples_of(run), SIGNAL)
    assert "names b.fdt, but a.fdt is read" in run.warnings[0]
    (tmp_path / "a.fdt").replace(tmp_path / "b.fdt")
    assert "also those of b.set" in read(data="b.fdt").warnings[0]


@pytest.mark.parametrize("content", [FDT[:-12], FDT + FDT[:2048]], ids=["shorter", "longer"])
def test_an_fdt_of_another_size_is_refused_with_both_names(read, tmp_path, content):
    (tmp_path / "a.fdt").write_bytes(content)
    with pytest.raises(UserError, match=r"a\.fdt: .* but a\.set describes 6,144"):
        read(data="a.fdt")


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"names": NAMES[:2]}, "has 3 channels, but EEG.chanlocs names 2"),
        ({"data": SIGNAL.T}, "its data are 512 × 3"),
        ({"data": "a.dat"}, "only old versions"),
    ],
)
def test_fields_that_disagree(read, fields, cause):
    with pytest.raises(UserError, match=cause):
        read(**fields)


def test_epochs_give_each_event_once_and_keep_their_rejection_marks(read):
    events = [(32, "a"), (90, "b"), (120, "rt"), (160, "b"), (190, "rt"), (288, "a"), (416, "b")]
    run = read(
        events,
        more={"urevent": [1, 2, 3, 2, 3, 4, 5]},
        data=SIGNAL.reshape(3, 4, 128).swapaxes(1, 2),
        pnts=128,
        trials=4,
        xmin=-0.25,
        reject={"rejmanual": [0, 0, 1, 0]},
    )
    assert [events_of(piece) for piece in run.pieces()] == [
        [(32, "a")],
        [(32, "b"), (62, "rt")],
        [(0, BAD_SEGMENT), (32, "a")],
        [(32, "b")],
    ]
    np.testing.assert_array_equal(run.read(100, 400), SIGNAL[:, 100:400])


def test_epochs_agree_with_mne(tmp_path):
    path, trials = tmp_path / "a.set", SIGNAL.reshape(3, 4, 128).swapaxes(0, 1)
    events = np.array([[32 + 128 * n, 0, code] for n, code in enumerate([1, 2, 2, 1])])
    names = {"left": 1, "right": 2}
    eeglabio.epochs.export_set(
        str(path), trials * 1e-6, SFREQ, events, -0.25, 95 / 128, list(NAMES), names
    )
    theirs, run = mne.read_epochs_eeglab(path, verbose="error"), read_recording(path)
    ours = np.array([samples_of(piece) for piece in run.pieces()])
    np.testing.assert_allclose(ours, theirs.get_data() * 1e6)
    assert [piece.markers[0].name for piece in run.pieces()] == ["left", "right", "right", "left"]
