from dataclasses import replace

import numpy as np
import pytest

from somabci.analyses.p300.markers import name_markers
from somabci.common.errors import UserError
from somabci.recordings.bids.read import read_session
from somabci.recordings.bids.write import write_session
from somabci.recordings.recording import JOIN, Marker, RunToWrite
from tests.analyses.p300.oddball import oddball_cohort
from tests.support import as_recording


def recording(script):
    """A word every half second; `+` joins markers on one sample, and `.` is silence."""
    words = script.split()
    markers = [
        Marker(50 * place, name)
        for place, word in enumerate(words, 1)
        for name in word.split("+")
        if name != "."
    ]
    return as_recording(np.ones((2, 50 * len(words) + 200)), 100.0, markers, ["Cz", "Pz"])


def named(script, run="1", **layout):
    return name_markers(recording(script), oddball_cohort(**{"stimuli": ["1", "2"]} | layout), run)


def column(run, name):
    return " ".join(marker.details[name] for marker in run.markers)


def targets(run):
    return "".join("T" if marker.name == "target" else "-" for marker in run.markers)


@pytest.mark.parametrize(
    ("script", "layout"),
    [
        ("1+T 2 2 1+T . . . . 2+T 1", {}),
        ("01+T 2.0 02+02 01+T . . . . 2.0+T 01", {}),
        ("1+T 2 2 1+T 2+T 1", {"repetitions": 2}),
        (
            "11 2 2 11 . . . . 12 1",
            {"stimuli": {"1": ["1", "11"], "2": ["2", "12"]}, "targets": ["11", "12"]},
        ),
        ("A 1 2 2 1 B+2 1", {"targets": None, "cues": {"1": "A", "2": "B"}}),
    ],
)
def test_every_way_of_marking_gives_the_same_events(script, layout):
    run = named(script, **layout)
    assert targets(run) == "T--TT-"
    assert column(run, "stimulus") == "1 2 2 1 2 1"
    assert column(run, "selection") == "1 1 1 1 2 2"
    assert column(run, "repetition") == "1 1 2 2 1 1"


def test_a_bci2000_state_marks_the_targets():
    markers = [Marker(50 * n, str(n), details={"StimulusType": str(n - 1)}) for n in (1, 2)]
    cohort = oddball_cohort(stimuli=["1", "2"], targets="StimulusType")
    assert targets(name_markers(replace(recording("."), markers=markers), cohort, "1")) == "-T"
    with pytest.raises(UserError, match="states: StimulusType"):
        name_markers(replace(recording("."), markers=markers), oddball_cohort(), "1")


def test_an_exact_name_matches_itself_alone_and_an_ambiguous_one_is_asked_about():
    run = named("1+T 2 Comment/1 2+Comment/T 1+T")
    assert targets(run) == "T--T"
    assert "not used, since the selections name a similar one exactly" in run.warnings[0]
    assert targets(named("S1+T Comment/1", stimuli=["S1", "Comment/1"])) == "T-"
    with pytest.raises(UserError, match=r"'1' fits markers of different types.*the selections"):
        named("S1+T Comment/1 2")


def test_rows_and_columns_are_two_selections_and_a_distractor_is_in_none():
    run = named("1+T 3 5 2 4+T", stimuli=list("12345"), choices=[["1", "2"], ["3", "4"]])
    assert column(run, "selection") == "1 2 n/a 1 2"
    assert column(run, "block") == "1 1 1 1 1"


def test_a_runs_phase_comes_from_the_cohort():
    layout = {"test_runs": "2", "online_runs": "3"}
    phases = [named("1+T 2", run, **layout).markers[0].details["phase"] for run in "123"]
    assert phases == ["offline", "test", "online"]


def test_a_last_block_that_is_cut_off_is_left_out():
    run = named("1+T 2 . . . . 1")
    assert targets(run) == "T-"
    assert run.warnings == ("the block at 3.5 s is cut off and is left out.",)


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("7 8", "no stimulus that 'stimuli' picks out. Markers found: '7' × 1"),
        ("1 2", "no stimulus that 'targets' picks out"),
        ("1+T 2 . . . . 1 2", "block at 3.5 s has no target"),
        ("1+T 2 1 2+T", "several targets: 1, 2.*'repetitions'"),
        ("1+T . . . . 2 . . . . 1+T", "lacks the stimuli 2.*'pause'"),
    ],
)
def test_markers_that_form_no_selection_are_explained(script, message):
    with pytest.raises(UserError, match=f"test.edf: .*{message}"):
        named(script)


@pytest.mark.parametrize(
    ("layout", "message"),
    [
        ({"targets": None}, "one of 'targets', 'cues' and"),
        ({"cues": {"1": "A"}}, "one of 'targets', 'cues' and"),
        ({"choices": ["1", "9"]}, "'choices' names '9'"),
        ({"choices": [["1"], ["2", "3"]]}, "at least two"),
        ({"stimuli": {"a": "1", "b": ["2", "1"]}}, "marker '1' is in two lists"),
        ({"test_runs": "2", "online_runs": "2"}, "run '2' is in two lists"),
        ({"stimuli": ["1", "2", "2"]}, "'2' is listed twice"),
    ],
)
def test_an_ambiguous_layout_is_refused(layout, message):
    with pytest.raises(UserError, match=message):
        oddball_cohort(**layout)


def test_selections_survive_bids(tmp_path):
    names = {'"left" é': "1", "007": "2", "NA": "3"}
    cohort = oddball_cohort(stimuli=names, choices=list(names)[:2])
    run = name_markers(recording(f"BAD_blink 1+T 2 3 {JOIN} 2 1+T"), cohort, "1")
    folder = tmp_path / "sub-1" / "ses-1"
    write_session(folder, cohort, [RunToWrite(run, {})])
    assert read_session(folder)[0].markers == run.markers
