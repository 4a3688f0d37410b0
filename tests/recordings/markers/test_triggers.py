"""A trigger gives one marker for each code that was sent, whatever else is on its wires."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from somabci.recordings.markers.classes import name_events
from somabci.recordings.markers.triggers import NoTriggerError, read_trigger
from somabci.recordings.recording import BLOCK
from tests.recordings.writers import events_of
from tests.support import as_recording


def read(trace, sfreq=128):
    trace = np.asarray(trace)
    return read_trigger("a", "t", len(trace), lambda start, stop: trace[start:stop], sfreq)


def selected(trace, *codes):
    run = as_recording(np.zeros((1, len(trace))), 128, read(trace)[0])
    return events_of(name_events(run, {str(code): [str(code)] for code in codes}))


def held(*levels, length=10):
    return np.repeat(levels, length)


@pytest.mark.parametrize(
    ("trace", "expected"),
    [
        ([0, 1, 1, 2, 0, -1, np.nan], [(1, "1"), (3, "2"), (5, "-1")]),
        ([3, 3, 0, 0.9999], [(0, "3"), (3, "1")]),
        ([255] * 20 + [7, 255], [(20, "7")]),
        ([1, 1, 2, 2, 1, 1], [(0, "1"), (2, "2"), (4, "1")]),
        ([0] * (BLOCK - 1) + [5, 5, 5, 0], [(BLOCK - 1, "5")]),
        ([0] + [5] * 20, [(1, "5")]),
        ([], []),
    ],
)
def test_steps_of_a_trigger(trace, expected):
    markers, notes = read(trace)
    assert ([(marker.sample, marker.name) for marker in markers], notes) == (expected, [])


@pytest.mark.parametrize(
    ("trace", "expected"),
    [
        ([0, 1, 3, 3, 3, 0], (2, "3")),  # a bit rises early
        ([0, 3, 3, 3, 2, 0], (1, "3")),  # or falls late
        ([0, 4, 5, 7, 7, 7, 6, 2, 0], (3, "7")),
        ([0, 1, 1, 3, 3, 3, 3, 0], (3, "3")),
        ([0, 1, 2, 2, 2, 1, 0], (2, "2")),  # the channel was resampled
        ([255] * 30 + [254, 252, 252, 255], (31, "252")),
    ],
)
def test_a_value_on_the_way_to_a_code_is_no_marker(trace, expected):
    (marker,), (note,) = read(trace)
    assert (marker.sample, marker.name) == expected
    assert "while a code settles" in note


def test_bits_may_take_2_ms_to_settle():
    trace = [0] + [1] * 4 + [3] * 40 + [0]
    assert [len(read(trace, sfreq)[0]) for sfreq in (2048, 256)] == [1, 2]


@pytest.mark.parametrize(
    "trace",
    [
        [0, 1, 3, 0, 1, 2, 3, 0],  # pulses of one sample
        [0, 1, 0, 1, 3, 3, 3, 0],
        held(*[0, 3, 1, 0, 3, 2] * 4),  # a cross, then the cue, with no rest between them
        held(*[0, 1, 3, 0, 1, 2] * 4),
        held(*[0, 8, 9, 0, 8, 10] * 4),
        held(0, *[1, 3, 1, 3, 2, 3] * 8, 0),  # states, of which 3 is the pause
        np.repeat([1, 3, 1, 3, 2, 3] * 8, [40, 5] * 24),
        held(*[1, 3] * 12),
    ],
)
def test_codes_that_follow_each_other_are_all_markers(trace):
    steps = np.flatnonzero(np.diff(trace, prepend=0) * trace)
    codes = sorted(set(trace) - {0})
    assert selected(trace, *codes) == [(at, str(trace[at])) for at in steps]


def test_a_cue_that_is_a_sum_of_others_is_not_taken_for_them():
    trace = held(*[0, 1, 0, 2] * 20, 0, 3, 0, 255, 0)
    assert len(selected(trace, 1, 2)) == 40


@pytest.mark.parametrize("press", [65, 101, 8])
@pytest.mark.parametrize("pause", [0, 9])
def test_a_code_that_is_interrupted_is_one_marker(press, pause):
    trace = np.repeat([1, press, 1, press, 1, pause], [20, 3, 20, 3, 20, 30])
    assert selected(np.tile(trace, 2), 1) == [(0, "1"), (96, "1")]


@settings(max_examples=150)
@given(
    st.integers(0, 2**32),
    st.sampled_from([(1, 2), (1, 3), (5, 10), (11, 12)]),
    st.sampled_from([16, 64, 48, 256]),
    st.sampled_from([0, 0xF000, 0xFE00]),
    st.integers(4, 120),
)
def test_a_button_on_other_bits_changes_no_cue(seed, codes, button, open_pins, width):
    rng = np.random.default_rng(seed)
    cues = [(100 + 1500 * n, str(code)) for n, code in enumerate(rng.permutation(codes * 12))]
    trace = np.full(1500 * 24, open_pins)
    for at, code in cues:
        trace[at : at + width] |= int(code)
        # Before, within or after the cue, but not within the time that bits take to settle.
        edges = [t for t in range(-60, 200) if min(abs(t), abs(t - width)) > 2]
        down, up = sorted(rng.choice(edges[::3], 2, replace=False))
        trace[at + down : at + up] |= button
    assert selected(trace, *codes) == cues


def test_a_press_on_the_same_sample_as_the_cue():
    trace = held(*[0, 1, 65, 1] * 20, 0, 65, 1, 0)
    assert selected(trace, 1) == [(10 + 40 * n, "1") for n in range(21)]
    assert "codes overlap in 't'" in read(trace)[1][0]


@pytest.mark.parametrize(
    "trace",
    [
        np.repeat([0, 1, 0, 2, 0], [50, 2, 50, 2, 50]) | 0xFF00,
        np.repeat([0, 1, 0, 2, 0], [50, 40, 12, 40, 5]) | 0x3F00,  # no level is the rest
        np.repeat([0xFF00, 0xFF01, 0xFF00, 0xFF02, 0xFF00, 0, 0xFF00], [50, 2, 50, 2, 5, 99, 5]),
        np.repeat([0, 128, 129, 128, 130, 128], [1, 49, 2, 50, 2, 50]),
        np.repeat([255, 254, 255, 253, 255], [50, 2, 50, 2, 50]),  # inputs that are active when low
    ],
)
def test_bits_that_are_set_at_rest_may_be_left_out_of_the_name(trace):
    assert selected(trace, 1, 2) == [(50, "1"), (102, "2")]
    assert [at for at, _ in selected(trace, trace[50], trace[102])] == [50, 102]


@pytest.mark.parametrize(("n_samples", "size"), [(500, 100), (500, 0.7), (30 * BLOCK, 100)])
def test_an_analogue_input_is_no_trigger(n_samples, size):
    with pytest.raises(NoTriggerError, match="changes all the time"):
        read(np.random.default_rng(0).normal(0, size, n_samples).round())


def test_a_fast_speller_is_a_trigger():
    assert len(read(np.tile([0] * 7 + [3], 500))[0]) == 500
