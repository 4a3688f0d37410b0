"""A user's events.tsv and channels.tsv: what BIDS allows in them, and where they disagree."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from somabci.analyses.cued.settings import Decoding
from somabci.analyses.two_class.accuracy.session import decode_session
from somabci.common.errors import UserError
from somabci.recordings.channels.tidy import bids_kinds
from somabci.recordings.markers.classes import name_events
from somabci.recordings.markers.tables import open_event_table, table_markers
from somabci.recordings.readers import read_recording
from somabci.recordings.recording import Marker
from somabci.recordings.settings import Reading
from tests.recordings import writers
from tests.support import planted_run

RUN = replace(planted_run(n_trials=12), markers=())  # 65 s at 128 Hz
CUES = [272 + 640 * trial for trial in range(12)]  # 2.125 s, 7.125 s, …
STEM = "sub-1_task-x"


def write_tsv(path, *rows):
    path.write_text("".join("\t".join(map(str, row)) + "\n" for row in rows), encoding="utf-8")
    return path


def events(folder, *rows, run=RUN, column=None):
    table = open_event_table(write_tsv(folder / f"{STEM}_events.tsv", *rows))
    return [(marker.sample, marker.name) for marker in table_markers(table, run, column)]


CELLS = st.sampled_from(["1,2", "[1, 2]", "C3,C4", "a;b|c", '"Hello', 'world"', '"a\tb"', "n/a"])


@given(st.lists(CELLS, min_size=12, max_size=12))
def test_commas_lists_and_quotes_in_other_cells_change_no_event(tmp_path_factory, cells):
    rows = [(cue / 128, "0.500", cell, "go") for cue, cell in zip(CUES, cells, strict=True)]
    header = ("onset", "duration", "word", "trial_type")
    assert events(tmp_path_factory.mktemp("set"), header, *rows) == [(cue, "go") for cue in CUES]


def test_a_name_keeps_its_commas_and_loses_only_the_quotes_around_it(tmp_path):
    names = ["1,2", "left, fast", '"left"', '"a" or "b"', '"Hello', '"say ""a"""']
    found = events(tmp_path, ('"onset"', '"trial_type"'), *enumerate(names))
    expected = ["1,2", "left, fast", "left", '"a" or "b"', '"Hello', 'say "a"']
    assert [name for _, name in found] == expected


def test_each_item_of_a_declared_list_selects_its_event(tmp_path):
    (folder := tmp_path / "sub-1/eeg").mkdir(parents=True)
    path = writers.edf(folder / f"{STEM}_eeg.edf")
    rows = [("onset", "trial_type"), (1, "left"), (2, "cue, left"), (3, "right,cue")]
    write_tsv(folder / f"{STEM}_events.tsv", *rows)
    (tmp_path / "dataset_description.json").write_text("{}")
    for task, expected in (("y", [(128, "a")]), ("x", [(128, "a"), (256, "a"), (384, "b")])):
        (tmp_path / f"task-{task}_events.json").write_text('{"trial_type": {"Delimiter": ","}}')
        run = name_events(read_recording(path), {"a": ["left"], "b": ["right"]})
        assert writers.events_of(run) == expected


def test_names_in_an_unusual_column_are_asked_for(tmp_path):
    rows = [("onset", "hand"), (1, "left")]
    with pytest.raises(UserError, match=r"among onset, hand.*trigger=COLUMN"):
        events(tmp_path, *rows)
    assert events(tmp_path, *rows, column="hand") == [(128, "left")]


def test_onsets_with_a_decimal_comma(tmp_path):
    found = events(tmp_path, ("onset", "value"), ("2,125", 1), ("7,5", 2))
    assert found == [(272, "1"), (960, "2")]


def with_samples(onset, sample):
    return [("onset", "sample", "trial_type"), *((onset(c), sample(c), "go") for c in CUES)]


@pytest.mark.parametrize(
    ("onset", "sample", "advice"),
    [
        (lambda cue: cue / 160, lambda cue: cue, "agree at 160 Hz"),
        (lambda cue: cue / 128, lambda cue: cue + 64, "that is wrong.$"),
        (lambda cue: cue / 0.128, lambda cue: cue, "that is wrong.$"),
        (lambda cue: cue / 128 + (cue == CUES[4]), lambda cue: cue, "in 1 of 12 rows"),
    ],
)
def test_onset_and_sample_that_disagree_are_both_named(tmp_path, onset, sample, advice):
    with pytest.raises(UserError, match=f"row \\d+: 'onset' and 'sample' disagree.*{advice}"):
        events(tmp_path, *with_samples(onset, sample))


@pytest.mark.parametrize(
    "sample",
    [
        lambda cue: cue + 1,  # counted from 1
        lambda cue: cue + cue / 4000,  # by a second clock
        lambda cue: cue * 4,  # from before resampling, so beyond the file's end
        lambda cue: CUES.index(cue),  # the trial's number
        lambda cue: cue**2 % 997,  # the id of a picture
        lambda cue: "n/a",
    ],
)
def test_a_sample_column_that_casts_no_doubt_on_the_onsets(tmp_path, sample):
    found = events(tmp_path, *with_samples(lambda cue: cue / 128, sample))
    assert found == [(cue, "go") for cue in CUES]


def test_rounded_onsets_agree_with_their_samples(tmp_path):
    assert len(events(tmp_path, *with_samples(lambda cue: cue // 128, lambda cue: cue))) == 12


def test_the_files_own_markers_can_prove_the_onsets(tmp_path):
    rows = with_samples(lambda cue: cue / 128, lambda cue: cue + 64)
    marked = [replace(RUN, markers=tuple(Marker(cue + d, "1") for cue in CUES)) for d in (0, 64)]
    assert events(tmp_path, *rows, run=marked[0])[0] == (272, "go")
    with pytest.raises(UserError, match="disagree"):
        events(tmp_path, *rows, run=marked[1])


def test_breaks_and_bad_stretches_outlast_the_choice_of_a_column(tmp_path):
    rows = [(1, "cue", 3), (2, "BAD_blink", 4), (3, "STATUS", "boundary"), (4, "badge", 5)]
    header = ("onset", "trial_type", "value")
    by_value = [name for _, name in events(tmp_path, header, *rows, column="value")]
    assert by_value == ["3", "BAD_blink", "boundary", "5"]
    assert events(tmp_path, header, *rows)[2] == (384, "boundary")


@pytest.mark.parametrize("text", ["onset\tduration\n", "onset\tduration\ttrial_type\r\n\r\n", ""])
def test_a_table_without_rows_leaves_the_files_own_markers(tmp_path, text):
    path = writers.edf(tmp_path / f"{STEM}_eeg.edf")
    own = read_recording(path).markers
    (tmp_path / f"{STEM}_events.tsv").write_text(text)
    run = read_recording(path)
    assert own and run.markers == own
    assert any("events.tsv has no rows" in warning for warning in run.warnings)
    with pytest.raises(UserError, match=r"events\.tsv has no rows"):
        name_events(run, {"a": ["absent"]})


@pytest.mark.parametrize("column", ["value", "cued hand"])
def test_the_column_that_has_the_markers_is_offered(tmp_path, column):
    path = writers.edf(tmp_path / f"{STEM}_eeg.edf")
    rows = [(n, n, "stimulus", code) for n, code in enumerate("121", 1)]
    write_tsv(tmp_path / f"{STEM}_events.tsv", ("onset", "trial", "trial_type", column), *rows)
    with pytest.raises(UserError, match=f"--reading '?trigger={column}"):
        name_events(read_recording(path), {"a": ["1"], "b": ["2"]})


@pytest.mark.parametrize(
    ("sidecar", "warning"),
    [
        ('{"SamplingFrequency": 160}', "gives 160 Hz"),
        ('{"RecordingType": "epoched"}', "calls it epoched"),
        ('{"SamplingFrequency": 128.001, "RecordingType": "continuous"}', None),
        ("[1", None),
    ],
)
def test_a_sidecar_that_contradicts_the_file(tmp_path, sidecar, warning):
    path = writers.edf(tmp_path / f"{STEM}_eeg.edf")
    path.with_suffix(".json").write_text(sidecar)
    said = [text for text in read_recording(path).warnings if "_eeg.json" in text]
    assert [warning in text for text in said] == ([True] if warning else [])


def kinds(folder, names, *rows, in_file=()):
    write_tsv(folder / f"{STEM}_channels.tsv", ("name", "type", "status"), *rows)
    return bids_kinds(folder / f"{STEM}_eeg.edf", names, in_file)


def test_channels_are_matched_by_name_in_any_order_and_spelling(tmp_path):
    rows = [("c3-a2", "EEG", "good"), ("C3-A1", "EEG", "bad"), ("T3", "EEG", "BAD")]
    rows += [("Eye_1", "VEOG", "bad"), ("'=1+1", "MISC", "n/a"), ("Status", "TRIG", "good")]
    names = ["C3-A1", "C3-A2", "EEG T7-Ref", "eye 1", "=1+1"]
    assert kinds(tmp_path, names, *rows) == dict(
        zip(names, ["bad", "eeg", "bad", "eog", "misc"], strict=True)
    )


@pytest.mark.parametrize("last", [("Pz", "EEG", "bad"), ("Pz", "TRIG", "good")])
def test_a_ruled_out_channel_that_cannot_be_found_stops_the_reading(tmp_path, last):
    rows = [("C3", "EEG", "good"), last]
    with pytest.raises(UserError, match=r"marks Pz .* file's A1, A2.*channels=C3,Pz"):
        kinds(tmp_path, ["A1", "A2"], *rows)
    with pytest.raises(UserError, match=r"file's A2, A3\. Correct its names"):
        kinds(tmp_path, ["C3", "A2", "A3"], *rows)
    assert kinds(tmp_path, ["x", "y"], *rows, in_file=["C3", "Pz"])["y"] != "eeg"
    assert kinds(tmp_path, ["A1", "A2"], rows[0], ("Pz", "EEG", "good")) == {}


def accuracy(shared, case, **reading):
    (path,) = shared.glob(f"cases/recordings/bids-{case}/case/sub-01/eeg/*.vhdr")
    run = name_events(read_recording(path, Reading(**reading)), {"a": ["1"], "b": ["2"]})
    return decode_session([run], ["a", "b"], Decoding(nested_repeats=1))["accuracy"]


def test_the_shared_cases(shared):
    assert accuracy(shared, "header-only-events") == 100
    with pytest.raises(UserError, match="--reading trigger=value"):
        accuracy(shared, "type-and-value")
    assert accuracy(shared, "type-and-value", trigger="value") == 100
    with pytest.raises(UserError, match="'onset' and 'sample' disagree"):
        accuracy(shared, "onset-vs-sample")
    with pytest.raises(UserError, match="channels=F3,F4,C3,Cz,C4,Pz"):
        accuracy(shared, "names-differ")
    renamed = accuracy(shared, "names-differ", channels=["F3", "F4", "C3", "Cz", "C4", "Pz"])
    assert renamed == pytest.approx(66.7, abs=0.05)
