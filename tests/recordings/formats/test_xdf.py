"""XDF as the programs around LSL write it."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from somabci.common.errors import UserError
from somabci.recordings.readers import read_recording
from somabci.recordings.recording import JOIN
from somabci.recordings.settings import Reading
from tests.recordings.writers import (
    EVENTS,
    MARKERS,
    NAMES,
    SFREQ,
    SIGNAL,
    events_of,
    pulses,
    samples_of,
)
from tests.recordings.xdf_writer import Stream, write_xdf

TIMES = 1000 + np.arange(SIGNAL.shape[1]) / SFREQ
CUES, CODES = np.array(EVENTS, "i4").T
EEG = Stream("amp", "EEG", SFREQ, TIMES, SIGNAL.T.astype("f4"), [{"label": n} for n in NAMES])
TEXTS = Stream("cues", "Markers", 0, TIMES[CUES], CODES.astype(str), clock=50)


@pytest.fixture
def read(tmp_path):
    def written_and_read(*streams, **reading):
        return read_recording(write_xdf(tmp_path / "a.xdf", *streams), Reading(**reading))

    return written_and_read


def described(key, words, stream=EEG):
    pairs = zip(stream.channels, words, strict=True)
    return replace(stream, channels=[channel | {key: word} for channel, word in pairs])


@pytest.mark.parametrize("rate", [0, 1, 100])
@pytest.mark.parametrize("values", [CODES, CODES.astype(str), CODES.astype("f4")])
def test_a_rate_that_markers_state_means_nothing(read, rate, values):
    markers = replace(TEXTS, sfreq=rate, values=values)
    run = read(EEG, markers)
    assert (events_of(run), run.warnings) == (MARKERS, ())
    named = read(EEG, replace(markers, name="Task", kind=""), trigger="task")
    assert events_of(named) == MARKERS


@pytest.mark.parametrize("as_text", [False, True])
def test_a_trigger_line_in_a_stream_of_its_own(read, as_text):
    line = np.repeat(pulses(width=5), 2).astype("i4")
    values = np.where(line, line.astype(str), "") if as_text else line
    stamps = 1000 + np.arange(len(line)) / (2 * SFREQ)
    assert events_of(read(EEG, Stream("Trigger", "", 2 * SFREQ, stamps, values))) == MARKERS


def test_a_dropout_is_a_break_and_moves_no_marker(read):
    kept = np.delete(np.arange(len(TIMES)), range(120, 140))
    run = read(replace(EEG, stamps=TIMES[kept], values=EEG.values[kept]), TEXTS)
    assert events_of(run) == [(40, "1"), (120, JOIN), (280, "1")]
    assert "0.156 s of signal are missing" in run.warnings[0]
    assert "1 marker outside the recording: left out." in run.warnings


def test_a_stated_delay_is_removed(read):
    lag = "<synchronization><offset_mean>0.05</offset_mean></synchronization>"
    run = read(replace(EEG, stamps=TIMES + 0.05, described=lag), TEXTS)
    assert events_of(run) == MARKERS
    assert "50 ms" in run.warnings[0]


def test_markers_by_another_clock_are_named(read):
    run = read(EEG, replace(TEXTS, stamps=TEXTS.stamps + 1.7e9))
    assert run.markers == ()
    assert "different clocks" in run.warnings[0]


@pytest.mark.parametrize(
    ("key", "words", "kinds"),
    [
        ("type", ["signal"] * 3, ("eeg",) * 3),
        ("type", ["unknown", "EOG", "Impedance"], ("eeg", "eog", "misc")),
        ("type", ["EEG", "eeg", "signal"], ("eeg", "eeg", "misc")),
        ("unit", ["microvolts", "counts", "deg/s"], ("eeg", "eeg", "misc")),
    ],
)
def test_kinds_of_channels(read, key, words, kinds):
    assert read(described(key, words), TEXTS).kinds == kinds


def test_each_channel_has_its_own_unit(read):
    scaled = replace(EEG, values=SIGNAL.T * [1e-6, 1e-3, 1e3])
    run = read(described("unit", ["Volts", "-3", "nV"], scaled))
    np.testing.assert_allclose(samples_of(run), SIGNAL)
    counts = replace(EEG, values=(4 * SIGNAL.T).astype("i2"))
    np.testing.assert_allclose(
        samples_of(read(described("scaling_factor", [0.25] * 3, counts))), SIGNAL
    )


def test_a_unicorn_has_8_eeg_channels(read):
    values = np.random.default_rng(0).normal(0, 10, (len(TIMES), 17)).astype("f4")
    run = read(Stream("UN-2021.05.36", "Data", SFREQ, TIMES, values), TEXTS)
    assert run.channels_of("eeg") == [f"Ch{number}" for number in range(1, 9)]


@pytest.mark.parametrize("status", [0, 0x190000, -0x7D0000])
def test_biosemi_sends_its_status_with_the_trigger(read, status):
    values = np.column_stack([status + pulses(width=4), SIGNAL.T]).astype("f4")
    stream = replace(EEG, values=values, channels=[{"label": "Trig1"}, *EEG.channels])
    assert events_of(read(stream)) == events_of(read(stream, trigger="Trig1")) == MARKERS


def test_another_signal_is_not_taken_for_the_eeg(read):
    gaze = replace(EEG, name="tracker", kind="Gaze", channels=[])
    assert read(gaze, replace(EEG, kind="signal")).channels == NAMES
    with pytest.raises(UserError, match=r"'tracker' of type 'Gaze'.*reading.stream"):
        read(gaze, TEXTS)
    with pytest.raises(UserError, match="no stream of numbers"):
        read(TEXTS)


def test_two_streams_of_one_name_can_be_told_apart(read):
    second = replace(EEG, values=-EEG.values)
    with pytest.raises(UserError, match=r"'amp \(2\)'"):
        read(EEG, second)
    np.testing.assert_array_equal(samples_of(read(EEG, second, stream="amp (2)")), -SIGNAL)


def test_a_crash_leaves_the_whole_chunks_and_a_warning(tmp_path):
    path = write_xdf(tmp_path / "a.xdf", EEG, TEXTS)
    whole = path.read_bytes()

    @settings(max_examples=60)
    @given(st.integers(len(whole) // 3, len(whole) - 1), st.sampled_from([0, 4096]))
    def check(size, n_zeros):
        path.write_bytes(whole[:size] + bytes(n_zeros))
        run = read_recording(path)
        np.testing.assert_array_equal(samples_of(run), SIGNAL[:, : run.n_samples])
        assert events_of(run) == MARKERS[: len(run.markers)]
        assert "not closed" in run.warnings[0]

    check()


def test_damage_within_a_closed_file_is_no_crash(tmp_path):
    path = write_xdf(tmp_path / "a.xdf", EEG, TEXTS)
    boundary = b"\4\x12\0\0\0\5\0"
    path.write_bytes(path.read_bytes().replace(boundary, b"\4\x12\0\0\1\5\0", 1))
    with pytest.raises(UserError, match=r"damaged \(no chunk begins"):
        read_recording(path)
