"""Trials that a file marks bad are not decoded."""

from dataclasses import replace

import pytest

from somabci.analyses.cued.session import session_covariances, usable_trials
from somabci.analyses.cued.settings import Decoding
from somabci.common.errors import UserError
from somabci.recordings.markers.classes import name_events
from somabci.recordings.markers.sources import tidy_markers
from somabci.recordings.recording import BAD_SEGMENT, JOIN, NO_SIGNAL, Marker
from tests.support import planted_run

CLASSES = ("left", "right")
SETTINGS = Decoding(bands={"a": (8, 13)}, folds=5)
RUN = planted_run(n_trials=24)
CUES = [marker.sample for marker in RUN.markers]


def marked(*markers):
    run = tidy_markers(replace(RUN, markers=(*RUN.markers, *markers)))
    return name_events(run, {name: [name] for name in CLASSES})


def left_out(run, settings=SETTINGS):
    used = usable_trials([run], CLASSES, settings)[1]
    kept = {used.runs[piece].offset + cue for piece, cue in zip(used.run, used.cue, strict=True)}
    return [number for number, cue in enumerate(CUES) if cue not in kept]


@pytest.mark.parametrize(
    ("start", "length", "expected"),
    [
        (0, 0, [3]),
        (128, 1, [3]),
        (511, 0, [3]),
        (512, 128, []),  # from the end of the window to the next cue
        (10, 118, []),
        (300, 1000, [3, 4, 5]),
        (-5000, 3100, [0]),  # from before the run
    ],
)
def test_a_bad_stretch_takes_the_trials_whose_cue_or_window_it_touches(start, length, expected):
    assert left_out(marked(Marker(CUES[3] + start, "BAD", length / 128))) == expected


@pytest.mark.parametrize(
    ("name", "bad"),
    [
        *((name, True) for name in ("BAD_blink", "bad jaw", "Bad Interval/", "Comment/BAD_1")),
        *((name, False) for name in ("badminton", "not bad", "Stimulus/bad")),
    ],
)
def test_names_of_bad_stretches(name, bad):
    run = marked(Marker(CUES[3], name, 2))
    assert left_out(run) == [3] * bad
    assert any("a second marker" in warning for warning in run.warnings) != bad


def test_a_cue_marks_nothing_bad_whatever_it_is_called():
    markers = (Marker(1, "bad"), Marker(5, "257"), Marker(5, BAD_SEGMENT, 1, aliases=("257",)))
    run = name_events(replace(RUN, markers=markers), {"left": ["bad"], "right": ["257"]})
    assert [marker.name for marker in run.markers] == ["left", "right"]


def test_a_bad_stretch_reaches_over_joins_and_a_shorter_one():
    marks = [Marker(CUES[3], "BAD", 16), Marker(CUES[3] + 1, "BAD", 1)]
    assert left_out(marked(*marks, *(Marker(at, JOIN) for at in CUES[4:7]))) == [3, 4, 5, 6]


def test_bad_trials_are_counted_and_later_ones_take_their_place():
    run = marked(Marker(0, "BAD", 10))
    settings = SETTINGS.model_copy(update={"trials_per_class": 10})
    quality = session_covariances([run], CLASSES, settings).quality()
    assert quality["trials_found"] == {"left": 12, "right": 12}
    assert quality["trials_used"] == {"left": 10, "right": 10}
    assert "test.edf: 2 trials marked bad and left out, at 2.5 s, 7.5 s." in quality["warnings"]


def test_too_few_trials_remain():
    with pytest.raises(UserError, match=r"too few for 5 folds.*mark 24 more trials as bad"):
        left_out(marked(Marker(0, "BAD", 999)))


def test_samples_that_fill_a_gap_are_a_piece_of_their_own():
    run = marked(Marker(CUES[3] + 520, NO_SIGNAL, 0.5))
    assert [piece.n_samples for piece in run.pieces()][:2] == [CUES[3] + 520, 64]
    assert "1 stretch in it without signal." in run.warnings
    assert left_out(run) == []


def test_cues_that_share_their_window_are_named():
    run = marked(Marker(CUES[3] + 60, "left"), Marker(CUES[5] + 200, "left"))
    (warning,) = session_covariances([run], CLASSES, SETTINGS).quality()["warnings"]
    assert "2 trials with up to 84 % of the window in common" in warning  # 324 of 384 samples
