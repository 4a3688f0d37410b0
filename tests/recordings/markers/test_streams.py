"""Two streams that send one marker: which of them holds the cues is asked, and never guessed."""

import numpy as np
import pytest

from somabci.common.errors import UserError
from somabci.recordings.markers.classes import name_events
from somabci.recordings.readers import read_recording
from somabci.recordings.settings import Reading
from tests.recordings.writers import SFREQ, SIGNAL, events_of
from tests.recordings.xdf_writer import Stream, write_xdf

CLASSES = {"left": ["1"], "right": ["2"]}
CUES = {64: "1", 128: "2", 192: "1"}
NAMED = [(64, "left"), (128, "right"), (192, "left")]


def with_second_stream(tmp_path, name, events, **reading):
    eeg = Stream("amp", "EEG", SFREQ, np.arange(512) / SFREQ, SIGNAL.T.astype("f4"))
    streams = [
        Stream(own, "Markers", 0, np.array(list(sent)) / SFREQ, np.array(list(sent.values())))
        for own, sent in (("task", CUES), (name, events))
    ]
    return read_recording(write_xdf(tmp_path / "a.xdf", eeg, *streams), Reading(**reading))


@pytest.mark.parametrize("events", [{100: "2"}, {100: "1", 150: "9"}, {400: "1"}])
def test_a_cue_from_two_streams_is_asked_about(tmp_path, events):
    run = with_second_stream(tmp_path, "button box", events)
    assert "send the same marker" in run.warnings[0] and "button" not in run.warnings[0]
    with pytest.raises(UserError, match=r"'trigger=button box' or --reading trigger=task"):
        name_events(run, CLASSES)
    chosen = with_second_stream(tmp_path, "button box", events, trigger="task")
    assert events_of(name_events(chosen, CLASSES)) == NAMED


@pytest.mark.parametrize(
    ("name", "events", "more"),
    [
        ("keys", {100: "7"}, []),
        ("copy", CUES, []),
        ("task", {300: "2", 400: "1"}, [(300, "right"), (400, "left")]),  # it was opened again
    ],
)
def test_streams_that_are_no_rivals(tmp_path, name, events, more):
    run = with_second_stream(tmp_path, name, events)
    assert (events_of(name_events(run, CLASSES)), run.warnings) == (NAMED + more, ())


def test_a_shared_marker_that_is_no_cue_stops_nothing(tmp_path):
    run = with_second_stream(tmp_path, "keys", {100: "2"})
    assert events_of(name_events(run, {"left": ["1"]})) == NAMED[::2]
