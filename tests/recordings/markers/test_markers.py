"""Where markers come from, and how they are matched to classes."""

import numpy as np
import openpyxl
import pytest

from somabci.common.errors import UserError
from somabci.recordings.files.companions import companion_files, is_companion
from somabci.recordings.markers.classes import name_events
from somabci.recordings.markers.names import marker_key
from somabci.recordings.readers import read_recording
from somabci.recordings.recording import BAD_SEGMENT, JOIN, Marker
from somabci.recordings.settings import Reading
from tests.recordings import writers
from tests.recordings.writers import MARKERS, NAMES, SIGNAL, WRITERS, events_of, pulses
from tests.support import as_recording


@pytest.mark.parametrize("name", [1, "1", "01", "1.0", " 1 ", "S  1", "S1", "Stimulus/S  1"])
def test_spellings_of_one_marker(name):
    assert marker_key(name) == marker_key("S  1")
    assert marker_key(name) not in map(marker_key, ("-1", "10", "T1", "Response/R  1", "1.5"))


def named(markers, **classes):
    return name_events(as_recording(SIGNAL, 128, [Marker(*m) for m in markers]), classes)


def test_an_exact_spelling_keeps_alike_markers_apart():
    run = named([(1, "S1"), (2, "1")], subject=["S1"], left=["1"])
    assert events_of(run) == [(1, "subject"), (2, "left")]
    with pytest.raises(UserError, match="'01' fits the classes left and subject"):
        named([(1, "01")], subject=["S1"], left=["1"])


PYCORDER = [(1, "Stimulus/  1"), (2, "Response/  1"), (3, "Stimulus/  2"), (4, "Response/  2")]


@pytest.mark.parametrize(
    ("spelling", "samples"),
    [("Stimulus/  {}", [1, 3]), ("Stimulus/{}", [1, 3]), ("S{}", [1, 3]), ("Response/ {}", [2, 4])],
)
def test_a_name_with_a_type_selects_that_type_alone(spelling, samples):
    run = named(PYCORDER, left=[spelling.format(1)], right=[spelling.format(2)])
    assert events_of(run) == list(zip(samples, ["left", "right"], strict=True))


def test_a_name_that_fits_two_types_is_asked_about():
    with pytest.raises(UserError, match="different types: 'Response/  1', 'Stimulus/  1'"):
        named(PYCORDER, left=["1"])


def test_a_response_never_replaces_a_stimulus_that_a_run_lacks():
    run = named(PYCORDER[1:], left=["Stimulus/  1"], right=["Stimulus/  2"])
    assert events_of(run) == [(3, "right")]


def test_an_exact_name_matches_itself_alone_and_the_similar_one_is_named():
    run = named([(1, "1"), (2, "S  1")], left=["1"])
    assert events_of(run) == [(1, "left")]
    assert "not used, since the events name a similar one exactly: 'S  1'" in run.warnings[0]


def test_two_classes_on_one_sample_are_no_trial():
    run = named([(1, "1"), (128, "1"), (128, "2")], left=["1"], right=["2"])
    assert events_of(run) == [(1, "left")]
    assert "two classes on the same sample, first at 1.0 s: left out" in run.warnings[0]


def test_only_cues_joins_and_bad_segments_are_kept_and_no_details():
    run = named([(1, "1", 0, {"a": "b"}), (2, "a note"), (3, "bad_jaw", 1), (4, JOIN)], left=["1"])
    assert run.markers == (Marker(1, "left"), Marker(3, BAD_SEGMENT, 1), Marker(4, JOIN))


def test_a_bad_segment_reaches_over_a_join():
    run = named([(1, "1"), (100, "BAD", 1), (200, JOIN), (300, JOIN)], left=["1"])
    _, second, third = run.pieces()
    assert (second.markers, third.markers) == ((Marker(-100, BAD_SEGMENT, 1),), ())


@pytest.mark.parametrize(("name", "asked"), [("Trigger", None), ("Status", None), ("DIN", "din")])
@pytest.mark.parametrize("unit", ["uV", "", "V"])
def test_an_edf_trigger_channel_in_any_unit(tmp_path, name, asked, unit):
    rows = np.vstack([SIGNAL, pulses([*writers.EVENTS, (400, 7)], width=5)])
    path = writers.edf(tmp_path / "a.edf", rows, [*NAMES, name], [], unit)
    run = read_recording(path, Reading(trigger=asked))
    assert (run.channels, events_of(run)) == (NAMES, [*MARKERS, (400, "7")])
    np.testing.assert_allclose(writers.samples_of(run), SIGNAL, atol=0.002)


def test_biosemi_status_bits_are_no_markers(tmp_path):
    status = pulses(width=5) + 2**16 * (np.arange(512) < 200) + 2**20
    path = writers.edf(tmp_path / "a.bdf", np.vstack([SIGNAL, status]), [*NAMES, "Status"], [])
    stored = bytearray(path.read_bytes())
    record = (len(stored) - 256 * 6) // 4
    for sample, value in enumerate(status.astype(int).tolist()):
        at = 256 * 6 + sample // 128 * record + 3 * (3 * 128 + sample % 128)
        stored[at : at + 3] = value.to_bytes(3, "little")
    path.write_bytes(stored)
    assert events_of(read_recording(path)) == MARKERS


def test_a_trigger_that_repeats_the_annotations_doubles_no_trial(tmp_path):
    late = pulses([(41, 1), (131, 2), (301, 1), (400, 9)])
    rows, kinds = np.vstack([SIGNAL, late > 0, late]), ["eeg"] * 3 + ["stim"] * 2
    path = writers.fif(tmp_path / "a_raw.fif", rows, [*NAMES, "STI 001", "STI 014"], kinds=kinds)
    assert events_of(read_recording(path)) == [*MARKERS, (400, "9")]


def test_a_wrong_trigger(tmp_path):
    path = writers.edf(tmp_path / "a.edf", names=["C3", "C4", "Marker"])
    assert "'Marker' holds no codes" in read_recording(path).warnings[0]
    with pytest.raises(UserError, match="'C3' does not hold whole numbers"):
        read_recording(path, Reading(trigger="C3"))
    with pytest.raises(UserError, match=r"no trigger 'Markr'.*Did you mean 'Marker'"):
        read_recording(path, Reading(trigger="Markr"))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a_events.tsv", "onset\ttrial_type\n0.5\tleft\n2\tnone\nn/a\tleft\n"),
        ("a.events.csv", "\ufeffOnset (s);Label\r\n0,5;left\r\n2;none\r\n"),
        ("a-events.csv", "Time (ms),Event\n2000,none\n500,left\n"),
        ("a_events.csv", "marker,sample\nleft,64\nnone,256\n"),
    ],
)
def test_a_table_beside_the_file_replaces_its_markers(tmp_path, name, text):
    (tmp_path / name).write_text(text, encoding="utf-8")
    run = read_recording(writers.cnt(tmp_path / "a.cnt"))
    assert events_of(run) == [(64, "left"), (256, "none")]
    assert "from the table beside it" in run.warnings[-1]
    assert ("1 row of its event table without a time" in run.warnings[0]) == ("n/a" in text)
    assert companion_files(tmp_path / "a.cnt") == [tmp_path / name]


def test_a_workbook_beside_the_file_and_a_named_column(tmp_path):
    book = openpyxl.Workbook()
    for row in (["onset", "type", "Cued hand"], [0.5, 1, "left"]):
        book.active.append(row)
    book.save(tmp_path / "a_events.xlsx")
    path = writers.mat(tmp_path / "a.mat")
    assert events_of(read_recording(path)) == [(64, "1")]
    assert events_of(read_recording(path, Reading(trigger="cued hand"))) == [(64, "left")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("onset,marker\n500,1\n2000,2\n", "2 of 2 events lie outside the 4.0 s .* 'onset_ms'"),
        ("onset,marker\n1,1\nsoon,2\n", "row 3: 'soon' under 'onset' is not a number"),
        ("onset,marker\n1,1\n,2\n", "row 3: '2' has no usable onset"),
        ("latency,marker\n1,1\n", "no column 'onset'"),
    ],
)
def test_a_wrong_table(tmp_path, text, message):
    (tmp_path / "a_events.csv").write_text(text)
    with pytest.raises(UserError, match=f"a_events.csv.*{message}"):
        read_recording(writers.cnt(tmp_path / "a.cnt"))


def test_bids_sidecars_are_inherited_from_the_nearest_folder(tmp_path):
    root = tmp_path / "set"
    (folder := root / "sub-1/ses-a/eeg").mkdir(parents=True)
    path = writers.edf(folder / "sub-1_ses-a_task-x_run-1_eeg.edf")
    rows = "onset\tduration\ttrial_type\tvalue\n1\t0.5\tleft\t3\n2\tn/a\tn/a\t4\n"
    (events := root / "sub-1/sub-1_task-x_events.tsv").write_text(rows)
    for other in (root / "task-x_events.tsv", folder / "sub-1_ses-a_task-x_run-10_events.tsv"):
        other.write_text("onset\ttrial_type\n1\twrong\n")
    (tmp_path / "channels.tsv").write_text("name\ttype\nC3\tEMG\n")
    assert companion_files(path) == [events]
    kinds = "name\ttype\tstatus\nC3\tEEG\tgood\nCz\tVEOG\tgood\nC4\tEEG\tbad\n"
    (root / "task-x_channels.tsv").write_text(kinds)
    run = read_recording(path)
    assert run.markers == (Marker(128, "left", 0.5), Marker(256, "4"))
    assert run.kinds == ("eeg", "eog", "bad")
    assert events_of(read_recording(path, Reading(trigger="value")))[0] == (128, "3")


@pytest.mark.parametrize("name", ["a.vhdr", "a.cdt", "curry7.dat", "bci2000.dat"])
def test_every_other_file_of_a_recording_is_its_companion(tmp_path, name):
    path = WRITERS[name](tmp_path / name)
    others = set(tmp_path.iterdir()) - {path}
    assert set(companion_files(path)) == others == set(filter(is_companion, tmp_path.iterdir()))
    for other in others:
        with pytest.raises(UserError, match="only a part of a recording"):
            read_recording(other)


def test_a_marker_that_looks_like_a_typing_error_is_named():
    names = ["left", "LEFT", "left.", "leftover", "1", "-1"]
    run = as_recording(np.zeros((1, 9)), 1, [Marker(*pair) for pair in enumerate(names)])
    named = name_events(run, {"a": ["left"], "b": ["1"]})
    assert [marker.sample for marker in named.markers] == [0, 4]
    (warning,) = named.warnings
    assert "punctuation: 'LEFT', 'left.'." in warning
