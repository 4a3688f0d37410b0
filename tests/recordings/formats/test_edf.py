"""EDF and BDF as amplifiers write them: mixed rates and units, pauses, crashes, event files."""

import re

import edfio
import mne
import numpy as np
import pytest

from somabci.common.errors import UserError
from somabci.recordings.files.companions import companion_files, is_companion, main_files
from somabci.recordings.markers.classes import count_markers
from somabci.recordings.readers import read_recording
from somabci.recordings.recording import BAD_SEGMENT, JOIN, Marker
from somabci.recordings.settings import Reading
from tests.recordings import writers
from tests.recordings.writers import EVENTS, MARKERS, NAMES, SFREQ, SIGNAL, events_of, samples_of

RNG = np.random.default_rng(0)
WHOLE = (-(2**23), 2**23 - 1)


def write(path, *extra, notes=None, names=NAMES, unit="uV", size=1.0, first=False):
    """Each of `extra` is a label, samples over the run's 4 s, and perhaps keys for edfio."""
    bdf = path.suffix == ".bdf"
    kind, file = (edfio.BdfSignal, edfio.Bdf) if bdf else (edfio.EdfSignal, edfio.Edf)
    rows = zip(names, SIGNAL / size, strict=True)
    eeg = [kind(row, SFREQ, label=name, physical_dimension=unit) for name, row in rows]
    others = [
        kind(np.asarray(row, float), len(row) / 4, label=name, **(keys[0] if keys else {}))
        for name, row, *keys in extra
    ]
    notes = [(at / SFREQ, None, str(code)) for at, code in EVENTS] if notes is None else notes
    annotations = [edfio.EdfAnnotation(*note) for note in notes]
    file(others + eeg if first else eeg + others, annotations=annotations).write(path)
    return path


def eeg_of(run):
    return samples_of(run.pick(run.channels_of("eeg")))


@pytest.mark.parametrize("suffix", [".edf", ".bdf"])
@pytest.mark.parametrize("rate", [1, 50, 200, 640])
@pytest.mark.parametrize("names", [["EMG"], ["Oz"], [f"Sensor {n}" for n in range(5)]])
def test_channels_at_another_rate_change_no_sample_of_the_eeg(tmp_path, suffix, rate, names):
    alone = read_recording(write(tmp_path / f"alone{suffix}"))
    extra = [(name, RNG.normal(0, 9, 4 * rate), {"physical_dimension": "uV"}) for name in names]
    run = read_recording(write(tmp_path / f"a{suffix}", *extra, first=rate < 100))
    assert (run.sfreq, events_of(run), run.channels_of("eeg")) == (SFREQ, MARKERS, list(NAMES))
    np.testing.assert_array_equal(eeg_of(run), samples_of(alone))
    blocks = [run.read(start, min(start + 77, 512)) for start in range(0, 512, 77)]
    np.testing.assert_allclose(np.hstack(blocks), samples_of(run), rtol=1e-12)
    assert f"at {rate} Hz, and not the EEG's 128 Hz: {names[0]}" in run.warnings[0]


@pytest.mark.parametrize("rate", [64, 200, 640])
def test_a_channel_at_another_rate_keeps_its_time(tmp_path, rate):
    ramp = ("EMG", np.arange(4 * rate) / rate, {"physical_dimension": "uV"})
    run = read_recording(write(tmp_path / "a.edf", ramp))
    np.testing.assert_allclose(samples_of(run)[3], np.arange(512) / SFREQ, atol=1.01 / SFREQ)


def test_the_cohort_can_drop_the_rate_that_most_channels_have(tmp_path):
    extra = [(name, RNG.normal(0, 9, 1024)) for name in ("O1", "Oz", "O2", "Pz")]
    path = write(tmp_path / "a.edf", *extra)
    assert read_recording(path).sfreq == 256
    assert read_recording(path, Reading(drop=["o1", "Oz", "O2", "Pz"])).sfreq == SFREQ


@pytest.mark.parametrize(("rate", "width"), [(1000, 1), (1000, 30), (64, 1)])
@pytest.mark.parametrize(("name", "asked"), [("Trigger", None), ("DIN", "din")])
def test_a_trigger_at_another_rate_loses_no_pulse(tmp_path, rate, width, name, asked):
    events = [(round(at * rate / SFREQ), code) for at, code in EVENTS]
    path = write(tmp_path / "a.edf", (name, writers.pulses(events, 4 * rate, width)), notes=[])
    assert events_of(read_recording(path, Reading(trigger=asked))) == MARKERS


@pytest.mark.parametrize(
    ("unit", "size"), [("V", 1e6), ("mV", 1e3), ("UV", 1), ("nV", 1e-3), ("uvolts", 1)]
)
def test_each_channel_has_its_own_unit(tmp_path, unit, size):
    oz = ("Oz", SIGNAL[0, ::-1] / size, {"physical_dimension": unit})
    run = read_recording(write(tmp_path / "a.bdf", oz))
    np.testing.assert_allclose(samples_of(run), [*SIGNAL, SIGNAL[0, ::-1]], atol=0.002)
    assert run.warnings == ()


@pytest.mark.parametrize("micro", [b"\xb5V ", b"\xc2\xb5V", b"\xce\xbcV", b"\x83\xcaV"])
def test_micro_in_any_encoding(tmp_path, micro):
    path = write(tmp_path / "a.edf", ("Oz", SIGNAL[0, ::-1] / 1e3, {"physical_dimension": "mV"}))
    path.write_bytes(path.read_bytes().replace(b"uV ", micro, 3))
    np.testing.assert_allclose(samples_of(read_recording(path))[:3], SIGNAL, atol=0.002)


@pytest.mark.parametrize(("unit", "size"), [("uV", 1), ("mV", 1e3)])
def test_a_blank_unit_is_that_of_the_others_and_another_quantity_is_no_eeg(tmp_path, unit, size):
    skin = ("Hand", SIGNAL[1, ::-1], {"physical_dimension": "uS"})
    path = write(tmp_path / "a.edf", ("Oz", SIGNAL[0, ::-1] / size), skin, unit=unit, size=size)
    run = read_recording(path)
    np.testing.assert_allclose(eeg_of(run), [*SIGNAL, SIGNAL[0, ::-1]], atol=0.002)
    assert f"no readable unit for Oz: read in {unit}" in run.warnings[0]


def test_samples_and_annotations_are_those_that_mne_reads(shared):
    path = shared / "data/eegmmidb/S002/S002R04.edf"
    run, raw = read_recording(path), mne.io.read_raw_edf(path, verbose="error")
    np.testing.assert_allclose(samples_of(run), raw.get_data() * 1e6, rtol=1e-12)
    notes = [(round(160 * n["onset"]), n["description"], n["duration"]) for n in raw.annotations]
    assert run.markers == tuple(Marker(*note) for note in notes)


def restamp(path, stamps, kind=b"+D"):
    """Give the four records other times; each has one digit."""
    content = re.sub(
        rb"\+(\d)\x14\x14", lambda n: b"+%d\x14\x14" % stamps[int(n[1])], path.read_bytes()
    )
    path.write_bytes(content[:195] + kind + content[197:])
    return path


@pytest.mark.parametrize("suffix", [".edf", ".bdf"])
def test_a_pause_is_a_break_and_shifts_no_marker(tmp_path, suffix):
    notes = [(1.5, None, "1"), (4, None, "in the pause"), (7.25, None, "2"), (5, 2.5, "BAD")]
    path = restamp(write(tmp_path / f"a{suffix}", notes=notes), [1, 2, 7, 8])
    run = read_recording(path)
    assert events_of(run) == [(64, "1"), (256, JOIN), (256, "BAD"), (288, "2")]
    assert run.markers[2].duration == 0.5
    assert "1 marker outside the recording: left out." in run.warnings


def test_stamps_that_make_no_sense_are_ignored_only_in_a_continuous_file(tmp_path):
    path = restamp(write(tmp_path / "a.edf"), [0, 0, 0, 0], b"+C")
    assert events_of(read_recording(path)) == MARKERS
    with pytest.raises(UserError, match="earlier than the one before"):
        read_recording(restamp(path, [0]))


def test_an_annotation_right_after_a_time_stamp(tmp_path):
    path = write(tmp_path / "a.edf")
    path.write_bytes(path.read_bytes().replace(b"\x14\x14\0+", b"\x14\x14+0"))
    assert events_of(read_recording(path)) == MARKERS


def test_a_bad_stretch_in_one_channel(tmp_path):
    notes = [(0, 4, "BAD@@Cz"), (1, 1, "BAD@@C3"), (2, 1, "BAD@@EOG")]
    run = read_recording(write(tmp_path / "a.edf", ("EOG", SIGNAL[0, ::-1]), notes=notes))
    assert (run.kinds, run.markers) == (("eeg", "bad", "eeg", "eog"), (Marker(128, "BAD", 1),))


def with_status(path, state, notes=()):
    status = (writers.pulses(width=3).astype(int) | state) - 2**23
    return write(path, ("Status", status, {"physical_range": WHOLE}), notes=notes)


def test_biosemi_pauses_and_lost_contact(tmp_path):
    at = np.arange(512)
    new_epoch, in_range = (at < 20) | ((at >= 256) & (at < 280)), (at < 400) | (at >= 464)
    path = with_status(tmp_path / "a.bdf", new_epoch << 16 | in_range << 20 | (at > 99) << 22)
    about_the_signal = [(256, JOIN), (400, BAD_SEGMENT)]
    assert events_of(read_recording(path)) == sorted([*MARKERS, *about_the_signal])
    (tmp_path / "a_events.csv").write_text("onset,marker\n0,x\n")
    assert events_of(read_recording(path)) == [(0, "x"), *about_the_signal]


def test_other_makers_set_no_status_bits(tmp_path):
    run = read_recording(with_status(tmp_path / "a.bdf", 0))
    assert (events_of(run), run.warnings) == (MARKERS, ())


@pytest.mark.parametrize("suffix", [".edf", ".bdf"])
def test_codes_that_are_stored_under_the_scale_of_the_eeg(tmp_path, suffix):
    whole = WHOLE if suffix == ".bdf" else (-32768, 32767)
    trigger = ("Trigger", writers.pulses(), {"physical_range": whole})
    path = write(tmp_path / f"a{suffix}", trigger, notes=[])
    writers.patch(path, 256 + 104 * 5 + 8 * 3, b"-800    ")
    writers.patch(path, 256 + 112 * 5 + 8 * 3, b"800,0   ")
    assert events_of(read_recording(path)) == MARKERS


def test_an_analogue_trigger_leaves_the_annotations(tmp_path):
    run = read_recording(write(tmp_path / "a.bdf", ("Trigger", SIGNAL[0, ::-1])))
    assert events_of(run) == MARKERS
    assert "'Trigger' holds no codes" in run.warnings[0]


@pytest.mark.parametrize("stated", [b"-1", b"0 ", b"2 "])
def test_a_recorder_that_crashed_leaves_its_whole_records(tmp_path, stated):
    path = write(tmp_path / "a.bdf")
    path.write_bytes(path.read_bytes()[:-100])
    writers.patch(path, 236, stated)
    run = read_recording(path)
    np.testing.assert_allclose(samples_of(run), SIGNAL[:, :384], atol=0.002)
    assert events_of(run) == MARKERS
    assert "not closed" in run.warnings[0] and "last record is cut off" in run.warnings[0]


def event_file(path, events):
    notes = [edfio.EdfAnnotation(at / SFREQ, None, str(code)) for at, code in events]
    edfio.Bdf([edfio.BdfSignal(np.zeros(4), 1, label="Empty")], annotations=notes).write(path)
    return path


@pytest.mark.parametrize(
    ("data", "events"),
    [
        ("data.bdf", "evt.bdf"),
        ("data.bdf", "EVT.BDF"),
        ("S1_data.bdf", "S1_evt.bdf"),
        ("data_S1.bdf", "evt_S1.bdf"),
        ("S1.bdf", "S1_evt.bdf"),
        ("1/data.bdf", "evt.bdf"),
    ],
)
def test_neuracle_keeps_its_events_in_another_file(tmp_path, data, events):
    (tmp_path / "1").mkdir()
    path, other = write(tmp_path / data, notes=[]), event_file(tmp_path / events, EVENTS)
    run = read_recording(path)
    assert (events_of(run), run.warnings) == (MARKERS, ())
    assert companion_files(path) == [other] and is_companion(other) and not is_companion(path)
    assert main_files([other, path]) == [path]


def test_neuracle_times_its_events_through_a_pause(tmp_path):
    first, second = (write(tmp_path / name, notes=[]) for name in ("data.bdf", "data.1.bdf"))
    event_file(tmp_path / "evt.bdf", [*EVENTS, (10 * SFREQ + 5, 7)])
    with pytest.raises(UserError, match="start times do not tell their order"):
        read_recording(first)
    writers.patch(second, 176, b"00.00.10")
    assert count_markers(read_recording(first)) == {"1": 2, "2": 1}
    assert "the rest of this recording is in data.1.bdf" in read_recording(first).warnings[0]
    assert events_of(read_recording(second)) == [(5, "7")]


def test_an_event_file_from_another_time_is_named(tmp_path):
    writers.patch(event_file(tmp_path / "evt.bdf", EVENTS), 176, b"01.00.00")
    run = read_recording(write(tmp_path / "data.bdf", notes=[]))
    assert "3600 s from that of evt.bdf" in run.warnings[0]
