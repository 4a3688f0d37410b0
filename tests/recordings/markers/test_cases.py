"""The reported cases with triggers, rates, breaks and parts, against what was put into them."""

import json

import numpy as np
import pytest

from somabci.analyses.cued.settings import Decoding
from somabci.analyses.two_class.accuracy.session import decode_session
from somabci.common.errors import UserError
from somabci.recordings.files.companions import main_files
from somabci.recordings.markers.classes import count_markers, name_events
from somabci.recordings.readers import read_recording
from somabci.recordings.recording import BAD_SEGMENT, JOIN
from tests.recordings.writers import events_of, samples_of


@pytest.fixture
def cases(shared):
    return shared / "cases/recordings"


def decode(paths, left="1", right="2"):
    classes = {"left": [left], "right": [right]}
    runs = [name_events(read_recording(path), classes) for path in main_files(paths)]
    return decode_session(runs, list(classes), Decoding(nested_repeats=1))


@pytest.mark.parametrize(
    "name",
    [
        *("trigger-overlap/a.edf", "trigger-glitch/a.edf", "bdf-analog-trigger/a.bdf"),
        *("bdf-high-byte/a.bdf", "bdf-neuracle/data.bdf", "bdf-pause/a.bdf", "bdf-unclosed/a.bdf"),
        "gdf-graz/a.gdf",
    ],
)
def test_the_cues_and_breaks_that_were_put_in(cases, name):
    truth = json.loads((cases / name).with_name("truth.json").read_text())
    labels = list(map(str, truth["labels"]))
    run = name_events(read_recording(cases / name), {label: [label] for label in labels})
    cues = [event for event in events_of(run) if event[1] not in (JOIN, BAD_SEGMENT)]
    assert cues == list(zip(truth["cues"], labels, strict=True))
    if "rejected" not in truth:
        breaks = [sample for sample, name in events_of(run) if name == JOIN]
        assert breaks == [truth[key] for key in truth if key == "break_at"]


@pytest.mark.parametrize(
    ("pattern", "events", "n_trials", "accuracy"),
    [
        ("trigger-overlap/a.edf", (), 24, 65.4),
        ("trigger-glitch/a.edf", ("1", "3"), 24, 100),
        ("bv-pycorder/case/a.vhdr", ("Stimulus/  1", "Stimulus/  2"), 24, 100),
        ("bv-coordinates/case/a.vhdr", (), 24, 100),
        ("bv-renamed-onto-other/S2.vhdr", (), 24, 54.2),
        ("fif-split/*.fif", (), 24, 73.75),
    ],
)
def test_accuracies(cases, pattern, events, n_trials, accuracy):
    result = decode(sorted(cases.glob(pattern)), *events)
    assert (result["n_trials"], result["accuracy"]) == (n_trials, pytest.approx(accuracy, abs=0.05))


def test_trials_that_are_marked_bad(cases):
    result = decode([cases / "bv-bad-interval/a.vhdr"])
    assert result["n_trials"] == 21
    assert any("3 trials marked bad and left out" in w for w in result["quality"]["warnings"])
    run = read_recording(cases / "gdf-graz/a.gdf")
    assert "4 stretches marked bad in the file." in run.warnings
    assert np.isnan(run.read(7868, 7968)).all()


@pytest.mark.parametrize(
    ("name", "control"),
    [("edf-mixed-rates", "edf-mixed-rates-control"), ("edf-one-blank-unit", "edf-control")],
)
def test_the_samples_of_the_control(cases, name, control):
    run, clean = (read_recording(cases / folder / "a.edf") for folder in (name, control))
    assert (run.sfreq, run.markers) == (clean.sfreq, clean.markers)
    np.testing.assert_array_equal(samples_of(run.pick(run.channels_of("eeg"))), samples_of(clean))


def test_a_table_in_upper_case_and_a_name_of_two_types(cases):
    run = read_recording(cases / "events-upper-case/run1_raw.fif")
    assert count_markers(run) == {"left": 1, "right": 1}
    with pytest.raises(UserError, match="different types"):
        decode([cases / "bv-pycorder/case/a.vhdr"])
