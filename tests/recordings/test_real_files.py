"""Files that amplifiers wrote, against their documented content and against other readers."""

import json

import mne
import numpy as np
import pytest
import pyxdf
from scipy.io import loadmat

from somabci.recordings.markers.classes import count_markers
from somabci.recordings.readers import read_recording
from somabci.recordings.recording import JOIN
from somabci.recordings.settings import Reading
from tests.recordings.writers import events_of, samples_of

SPELLER = {str(code): 60 for code in range(1, 13)}
TACTILE = {"-1": 360, "1": 60, "2": 60}
WIDE_CNT = "formats/test_CNT_events_mne_JWoess_clipped.cnt"


@pytest.mark.parametrize(
    ("name", "n_channels", "sfreq", "n_samples", "markers"),
    [
        ("formats/scan41_short.cnt", 128, 400, 3070, {"7": 3, "109": 2}),
        (WIDE_CNT, 2, 1000, 90_000, {"5": 8, "99": 1, "Keypad 1": 1}),
        ("formats/Float.cdt", 32, 250, 3750, {"1": 2, "2": 11}),
        ("formats/test_raw.set", 32, 128, 30_504, {"square": 80, "rt": 74}),
        ("formats/test_bdf_stim_channel.bdf", 3, 500, 5000, {"1": 7, "2": 1, "4": 1}),
        ("bci2000/eeg3_1.dat", 8, 256, 56_840, SPELLER),
        ("bci2000/eeg3_2.dat", 8, 256, 56_840, SPELLER),
        ("bci2000/eeg2_1.dat", 64, 160, 25_296, {"1": 20, "2": 80}),
        ("gtec-tactile/P1_high1.mat", 8, 256, 38_976, TACTILE),
        ("gtec-tactile/P1_high2.mat", 8, 256, 39_000, TACTILE),
    ],
)
def test_sizes_and_markers(shared, name, n_channels, sfreq, n_samples, markers):
    run = read_recording(shared / "data" / name)
    assert (len(run.channels), run.sfreq, run.n_samples) == (n_channels, sfreq, n_samples)
    assert count_markers(run) == markers
    assert not any("µV" in warning for warning in run.warnings)


def test_every_eegmmidb_run(shared):
    paths = list(shared.glob("data/eegmmidb/*/*.edf"))
    assert len(paths) == 45
    for path in paths:
        run = read_recording(path)
        counts = count_markers(run)
        assert (run.sfreq, len(run.channels_of("eeg")), counts["T1"] + counts["T2"]) == (
            160,
            64,
            15,
        )
        assert {"FC5", "C3", "Fpz"} < set(run.channels)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("formats/scan41_short.cnt", {"data_format": "int16"}),
        (WIDE_CNT, {"data_format": "int32"}),
        ("formats/Float.cdt", None),
    ],
)
def test_our_readers_agree_with_mne(shared, name, options):
    path = shared / "data" / name
    with mne.use_log_level("error"):
        raw = mne.io.read_raw_cnt(path, **options) if options else mne.io.read_raw_curry(path)
        events, codes = mne.events_from_annotations(raw, regexp=r"[1-9]\d{0,2}$")
    run, names = read_recording(path), {code: name for name, code in codes.items()}
    np.testing.assert_allclose(samples_of(run), raw.get_data() * 1e6, rtol=1e-6)
    ours = [event for event in events_of(run) if event[1].isdigit()]
    assert ours == [(sample, names[code]) for sample, _, code in events]


def test_trigger_steps_are_those_that_mne_finds(shared):
    path = shared / "data/formats/test_bdf_stim_channel.bdf"
    events = mne.find_events(mne.io.read_raw(path, verbose="error"), verbose="error")
    assert events_of(read_recording(path)) == [(sample, str(code)) for sample, _, code in events]


def test_bci2000_applies_each_channels_offset_and_gain(shared):
    path = shared / "data/bci2000/eeg2_1.dat"
    stored = np.fromfile(path, "<i2", 3, offset=13963)
    expected = (stored - np.array([-70, 51, -170])) * [0.00776, 0.00774, 0.00775]
    np.testing.assert_allclose(read_recording(path).read(0, 1)[:3, 0], expected)


def test_bci2000_targets_spell_the_word(shared):
    markers = read_recording(shared / "data/bci2000/eeg3_1.dat").markers
    grid, word = "ABCDEFGHIJKLMNOPQRSTUVWXYZ123456789_", ""
    for first in range(0, 720, 180):
        flashes = markers[first : first + 180]
        row, column = sorted({int(m.name) for m in flashes if m.details["StimulusType"] == "1"})
        word += grid[6 * (row - 1) + column - 7]
    assert word == "T3OF"


def test_gtec_samples_and_pulses(shared):
    path = shared / "data/gtec-tactile/P1_high1.mat"
    run, stored = read_recording(path), loadmat(path)
    np.testing.assert_array_equal(samples_of(run), stored["y"].T)
    assert [marker.sample for marker in run.markers] == np.flatnonzero(stored["trig"]).tolist()


def test_xdf_takes_the_marker_stream_at_the_nearest_samples(shared):
    path = shared / "data/formats/switch_example.xdf"
    run = read_recording(path)
    _, eeg, texts = pyxdf.load_xdf(path)[0]
    assert (len(run.channels), run.sfreq, len(run.markers)) == (16, 256, 71)
    nearest = [np.abs(eeg["time_stamps"] - time).argmin() for time in texts["time_stamps"]]
    assert [marker.sample for marker in run.markers] == nearest
    assert run.warnings == ("1 other stream not read as markers.",)


@pytest.mark.parametrize(
    "name",
    [
        *(f"xdf-{kind}/a.xdf" for kind in ("unicorn", "biosemi-trig", "dropout", "cut-footer")),
        *(f"xdf-{kind}/a.xdf" for kind in ("marker-rate", "numeric-marker-rate")),
        *("set-boundary-99/a.set", "set-v73/a.set", "cnt-pause/a.cnt", "curry-reordered/a.cdt"),
    ],
)
def test_cases_give_what_was_put_in(shared, name):
    path = shared / "cases/recordings" / name
    run, truth = read_recording(path), json.loads(path.with_name("truth.json").read_text())
    cues = [(sample, int(code)) for sample, code in events_of(run) if code != JOIN]
    assert cues == list(zip(truth["cues"], truth["labels"], strict=True))
    breaks = truth.get("break_at", [7892] * ("dropout" in name))
    assert [piece.offset for piece in run.pieces()[1:]] == np.atleast_1d(breaks).tolist()
    for channel, value in truth.get("first_sample", {}).items():
        assert run.pick([channel]).read(0, 1) == value


@pytest.mark.parametrize(
    ("name", "n_channels", "n_eeg", "n_samples", "n_cues"),
    [
        ("xdf-unicorn/a.xdf", 17, 8, 1536, 2),
        ("xdf-openvibe/a.xdf", 6, 6, 2560, 3),
        ("curry-ref-omitted/Ref_channel_omitted Curry7.dat", 6, 3, 5000, 0),
        ("cnt-eeglab-test/test.cnt", 2, 0, 25_605, 12),
        ("set-in-set-file/a.set", 6, 6, 14_336, 24),
        ("mat-object/run1.mat", 8, 8, 5000, 65),
        ("mat-bnci/a.mat", 6, 6, 5120, 6),
    ],
)
def test_cases_are_read_whole(shared, name, n_channels, n_eeg, n_samples, n_cues):
    run = read_recording(shared / "cases/recordings" / name)
    assert (len(run.channels), len(run.channels_of("eeg"))) == (n_channels, n_eeg)
    assert (run.n_samples, sum(count_markers(run).values())) == (n_samples, n_cues)


def test_eeglabs_cnt_is_multiplexed_though_it_states_a_block_size(shared):
    path = shared / "cases/recordings/cnt-eeglab-test/test.cnt"
    stored = np.fromfile(path, "<i2", 2000, offset=900 + 2 * 75).reshape(-1, 2).T
    for ours, theirs in zip(read_recording(path).read(0, 1000), stored, strict=True):
        assert np.corrcoef(ours, theirs)[0, 1] == pytest.approx(1)


def test_eeglab_agrees_with_mne(shared):
    path = shared / "data/formats/test_raw.set"
    run, raw = read_recording(path), mne.io.read_raw_eeglab(path, verbose="error")
    np.testing.assert_allclose(samples_of(run), raw.get_data() * 1e6)
    onsets = np.rint(raw.annotations.onset * run.sfreq).tolist()
    assert events_of(run) == list(zip(onsets, raw.annotations.description, strict=True))
    assert list(run.channels) == raw.ch_names


def test_openvibes_export(shared):
    run = read_recording(shared / "data/openvibe/S02_FILT_S1R0.mat")
    counts = count_markers(run)
    assert (len(run.channels), run.sfreq, counts["770"], counts["772"]) == (15, 125, 5, 5)
    assert next(m.sample for m in run.markers if m.name == "770") == round(23.053 * 125)


def test_bci2000s_export(shared):
    run = read_recording(shared / "data/competition-iib/AAS010R01.mat", Reading(sfreq=240))
    assert count_markers(run) == {str(code): 45 for code in range(1, 13)}
    assert sum(marker.details["StimulusType"] == "1" for marker in run.markers) == 90
