"""Trials in MATLAB files: their time axis places the cue, and their names show the axes."""

import numpy as np
import pytest

from somabci.common.errors import UserError
from tests.recordings.writers import SFREQ, events_of, samples_of

RNG = np.random.default_rng(3)
CLASSES = [1, 2, 2, 1]


def cell(items):
    cells = np.empty(len(items), object)
    for index, item in enumerate(items):
        cells[index] = item
    return cells


def fieldtrip(spans, n_channels=3, **fields):
    """A trial for each first sample and length, counted from its cue."""
    trials = [RNG.normal(0, 9, (n_channels, n)) + RNG.normal(0, 9, n) for _, n in spans]
    times = [np.arange(first, first + n) / SFREQ for first, n in spans]
    names = cell([f"E{number}" for number in range(n_channels)])
    data = {"label": names, "fsample": SFREQ, "trial": cell(trials), "time": cell(times)}
    return data | {"trialinfo": np.array(CLASSES, float)} | fields


def cues(run):
    return [event for piece in run.pieces() for event in events_of(piece)]


@pytest.mark.parametrize(
    ("spans", "n_channels"),
    [
        ([(-64, 256)] * 4, 3),
        ([(-64, 256)] * 4, 2),  # the times are half as large as the signal
        ([(-8, 40)] * 4, 64),  # more channels than samples
        ([(-8, 40)] * 4, 4),  # as many channels as trials
        ([(-64, 256), (0, 256), (-9, 256), (-128, 256)], 3),
        ([(-64, 256), (-64, 300), (-32, 200), (-64, 256)], 3),
        ([(-64, 256), (-64, 300), (-32, 200), (-64, 256)], 1),
    ],
)
def test_fieldtrip_trials_have_their_cue_at_time_zero(read_mat, spans, n_channels):
    data = fieldtrip(spans, n_channels)
    run = read_mat({"imagery": data})
    assert run.channels == tuple(data["label"])
    assert cues(run) == [(-at, str(code)) for (at, _), code in zip(spans, CLASSES, strict=True)]
    np.testing.assert_array_equal(samples_of(run), np.hstack(list(data["trial"])))


def test_the_rate_may_be_only_in_the_times_and_the_cohort_overrules_them(read_mat):
    data = fieldtrip([(-64, 256)] * 4)
    del data["fsample"]
    run = read_mat({"data": data}, trial_start=-1)
    assert (run.sfreq, cues(run)[0]) == (SFREQ, (SFREQ, "1"))


def test_trials_that_begin_after_their_cue_need_a_word(read_mat):
    data = fieldtrip([(64, 256)] * 4)
    with pytest.raises(UserError, match=r"0\.5 s after their cues.*trial_start=0"):
        read_mat({"data": data})
    assert cues(read_mat({"data": data}, trial_start=0))[0] == (0, "1")


def test_a_column_of_trialinfo_can_be_named(read_mat):
    data = fieldtrip([(0, 256)] * 4, trialinfo=np.column_stack([[0.3, 0.4, 0.2, 0.9], CLASSES]))
    with pytest.raises(UserError, match=r"variables\.labels=data\.trialinfo\.2"):
        read_mat({"data": data})
    run = read_mat({"data": data}, variables={"labels": "data.trialinfo.2"})
    assert [name for _, name in cues(run)] == list(map(str, CLASSES))


def test_a_fieldtrip_struct_for_each_class(read_mat):
    structs = {"left": fieldtrip([(-64, 256)] * 4), "right": fieldtrip([(-32, 256)] * 4)}
    run = read_mat(structs, variables={"classes": "left.trial,right.trial"})
    assert cues(run) == [(64, "left.trial")] * 4 + [(32, "right.trial")] * 4


@pytest.mark.parametrize(
    ("name", "times", "cue"),
    [
        ("time", np.arange(-16, 24) / SFREQ, 16),
        ("times", np.arange(-16, 24) / SFREQ * 1000, 16),
        ("t", np.arange(1, 41) / SFREQ, 0),
        ("t", np.linspace(-3, 3, 40), 0),  # no time axis at this rate
    ],
)
def test_any_array_of_trials_with_names_and_a_time_axis(read_mat, name, times, cue):
    signal, names = RNG.normal(0, 9, (40, 50, 4)), cell([f"E{n}" for n in range(50)])
    run = read_mat({"x": signal, "y": CLASSES, "fs": SFREQ, "channels": names, name: times})
    assert (len(run.channels), cues(run)[0]) == (50, (cue, "1"))
    np.testing.assert_array_equal(run.read(0, 40), signal[..., 0].T)
