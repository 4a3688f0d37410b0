"""One small recording in every format: it reads alike, and damage to it is refused."""

import struct

import mne
import numpy as np
import pytest

from somabci.common.errors import UserError
from somabci.recordings.bids.write import write_session
from somabci.recordings.files.companions import format_parts
from somabci.recordings.files.text import TEXT_ENDINGS
from somabci.recordings.markers.classes import name_events
from somabci.recordings.markers.names import marker_key
from somabci.recordings.readers import READERS, read_recording
from somabci.recordings.recording import JOIN, RunToWrite
from somabci.recordings.settings import Reading
from somabci.study.cohort import Cohort
from tests.recordings import mne_writers, writers
from tests.recordings.writers import MARKERS, NAMES, SFREQ, SIGNAL, WRITERS, events_of, samples_of
from tests.support import tiny_cohort


@pytest.fixture(params=WRITERS)
def path(request, tmp_path):
    (folder := tmp_path / "Étude 1 [a]").mkdir()
    return WRITERS[request.param](folder / f"séance {request.param}")


def test_every_format_is_tested():
    names = (*WRITERS, *mne_writers.WRITERS, "a.nxe", "a.mefd")  # the last two by themselves
    endings = {name[name.index(".") :].lower() for name in names}
    assert {READERS[ending] for ending in endings} == set(READERS.values())


def test_a_clean_file_reads_without_a_warning(path):
    before = {file: file.read_bytes() for file in path.parent.iterdir()}
    run = read_recording(path)
    assert (run.sfreq, run.channels, run.kinds, run.warnings) == (SFREQ, NAMES, ("eeg",) * 3, ())
    assert [(sample, marker_key(name)) for sample, name in events_of(run)] == MARKERS
    np.testing.assert_allclose(samples_of(run), SIGNAL, atol=0.002)
    np.testing.assert_allclose(run.read(127, 300), SIGNAL[:, 127:300], atol=0.002)
    assert before == {file: file.read_bytes() for file in path.parent.iterdir()}


@pytest.mark.parametrize(("kept", "cause"), [(0, "empty"), (0.55, "truncated")])
def test_an_empty_or_truncated_file_is_refused(path, kept, cause):
    samples = max([path, *format_parts(path)], key=lambda part: part.stat().st_size)
    samples.write_bytes(samples.read_bytes()[: round(kept * samples.stat().st_size) | bool(kept)])
    if kept and path.suffix in TEXT_ENDINGS:  # text states no length
        assert "its last row is cut off" in read_recording(path).warnings[0]
        return
    with pytest.raises(UserError, match=rf"{samples.name}: .*{cause}.*export the file again"):
        read_recording(path)


def test_a_trigger_that_the_file_lacks_is_refused(path):
    with pytest.raises(UserError, match=r"has no .*'nonesuch' \('reading.trigger'\)"):
        read_recording(path, Reading(trigger="nonesuch"))


def test_another_kind_of_file_under_this_name_is_refused(path):
    path.write_text("<html>Not found</html>\n" * 200)
    with pytest.raises(UserError, match=path.name):
        read_recording(path)


def test_a_run_over_4_gib_is_refused_unread(path):
    with path.open("r+b") as stream:
        stream.truncate(4 * 2**30 + 1)  # sparse
    with pytest.raises(UserError, match="over the limit of 4 GiB"):
        read_recording(path)
    path.unlink()


@pytest.mark.parametrize("name", ["a.edf", "a.gdf", "a_raw.fif", "16.cnt", "bci2000.dat"])
def test_no_name_or_birth_date_in_a_header_reaches_bids(tmp_path, name):
    path = WRITERS[name](tmp_path / name)
    assert b"Surname" in path.read_bytes()
    run = name_events(read_recording(path), {"left": ["1"], "right": ["2"]})
    write_session(tmp_path / "bids/sub-a/ses-1", Cohort(**tiny_cohort("a")), [RunToWrite(run, {})])
    written = b"".join(file.read_bytes() for file in tmp_path.glob("bids/**/*.*"))
    assert b"left" in written
    assert not [word for word in (b"Surname", b"Given", b"1951-", b"AUG") if word in written]


@pytest.mark.parametrize(
    ("name", "offset", "lie", "cause"),
    [
        ("a.edf", 252, b"9999", "9999 channels, over the limit of 512"),
        ("a.edf", 236, b"99999999", "truncated"),
        ("a.edf", 256 + 216 * 4, b"99999999", "truncated"),
        ("a.gdf", 252, struct.pack("<I", 2**31), "over the limit of 512"),
        ("a.gdf", 236, struct.pack("<q", 2**60), "truncated"),
        ("a.gdf", 4100, struct.pack("<I", 2**31), "truncated"),
        ("v2.gdf", 4097, b"\xff\xff\xff", "truncated"),
        ("v2.gdf", 184, b"\5", "truncated"),
        ("16.cnt", 370, struct.pack("<H", 513), "513 channels, over the limit of 512"),
        ("16.cnt", 886, struct.pack("<I", 2**32 - 1), "truncated"),
        ("a_raw.fif", 8, struct.pack(">I", 2**31 - 1), "truncated"),
        ("a.xdf", 5, struct.pack("<I", 2**32 - 1), "truncated"),
        ("v5.mat", 160, struct.pack("<ii", 2**30, 512), "over the limit of 4 GiB"),
        ("v5.mat", 132, struct.pack("<I", 2**31), "truncated"),
    ],
)
def test_a_binary_header_that_lies_about_sizes(tmp_path, name, offset, lie, cause):
    writers.patch(WRITERS[name](tmp_path / name), offset, lie)
    with pytest.raises(UserError, match=cause):
        read_recording(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "header", "truth", "lie", "cause"),
    [
        ("a.vhdr", "a.vhdr", b"Channels=3", b"Channels=3000000000", "over the limit of 512"),
        ("a.vhdr", "a.vhdr", b"Channels=3", b"Channels=3\nDataPoints=9999", "truncated"),
        ("a.cdt", "a.cdt.dpa", b"Channels = 3", b"Channels = 3000000", "over the limit of 512"),
        ("a.cdt", "a.cdt.dpa", b"Samples = 512", b"Samples = 5120000000", "truncated"),
        ("a.cdt", "a.cdt.dpa", b"Format = 6", b"Format = ASCII", "Raw Float"),
        ("bci2000.dat", "bci2000.dat", b"SourceCh= 3", b"SourceCh= 513", "over the limit of 512"),
        ("a.xdf", "a.xdf", b"count>3<", b"count>9<", "too short for its samples"),
        ("a.edf", "a.edf", b"0       X", b"\xffBIOSEMIX", "truncated"),
    ],
)
def test_a_text_header_that_lies(tmp_path, name, header, truth, lie, cause):
    WRITERS[name](tmp_path / name)
    (tmp_path / header).write_bytes((tmp_path / header).read_bytes().replace(truth, lie, 1))
    with pytest.raises(UserError, match=cause):
        read_recording(tmp_path / name)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({}, "companion file a.fdt is missing"),
        ({"nbchan": 1e9}, "over the limit of 512"),
        ({"pnts": 1e12}, "over the limit of 4 GiB"),
        ({"trials": 1e9}, "over the limit of 4 GiB"),
    ],
)
def test_eeglab_headers(tmp_path, fields, cause):
    header = {"data": "a.fdt", "nbchan": 3, "pnts": 512, "trials": 1} | fields
    with pytest.raises(UserError, match=cause):
        read_recording(writers.mat(tmp_path / "a.set", {"EEG": header}))


@pytest.mark.parametrize(
    ("name", "part"),
    [
        ("a.vhdr", "a.eeg"),
        ("a.vhdr", "a.vmrk"),
        ("a.cdt", "a.cdt.dpa"),
        ("curry7.dat", "curry7.rs3"),
    ],
)
def test_a_missing_companion_is_named(tmp_path, name, part):
    WRITERS[name](tmp_path / name)
    (tmp_path / part).unlink()
    with pytest.raises(UserError, match=rf"{name}: its companion file {part}.* missing. Put it"):
        read_recording(tmp_path / name)


def test_a_missing_curry_event_file_is_named_where_markers_are_needed(tmp_path):
    path = writers.curry(tmp_path / "a.cdt")
    (tmp_path / "a.cdt.cef").unlink()
    with pytest.raises(UserError, match=r"no event file a\.cdt\.ceo or \.cef"):
        name_events(read_recording(path), {"left": ["1"]})


def test_512_channels_are_read(tmp_path):
    names = [f"E{number}" for number in range(512)]
    path = writers.edf(tmp_path / "a.edf", np.resize(SIGNAL[:, :SFREQ], (512, SFREQ)), names, [])
    assert read_recording(path).channels == tuple(names)


def test_brainvision_files_may_have_been_renamed_together(tmp_path):
    writers.vhdr(tmp_path / "old.vhdr")
    for file in list(tmp_path.iterdir()):
        file.rename(file.with_stem("new"))
    assert len(read_recording(tmp_path / "new.vhdr").markers) == 3


def test_brainvision_cut_between_samples_shows_in_its_markers(tmp_path):
    path = writers.vhdr(tmp_path / "a.vhdr")
    (tmp_path / "a.eeg").write_bytes((tmp_path / "a.eeg").read_bytes()[: 200 * 12])
    assert read_recording(path).warnings == ("1 marker outside the recording: left out.",)


@pytest.mark.parametrize("bits", [16, 32])
@pytest.mark.parametrize(("stated", "block"), [(0, 1), (100, 1), (256, 1), (1024, 1), (512, 32)])
def test_cnt_width_and_length_come_from_the_data(tmp_path, bits, stated, block):
    path = writers.cnt(tmp_path / "a.cnt", bits, stated, block=block)
    run = read_recording(path)
    assert (run.n_samples, events_of(run)) == (512, MARKERS)
    np.testing.assert_allclose(run.read(33, 70), SIGNAL[:, 33:70], rtol=1e-6)
    options = {"data_format": f"int{bits}", "recompute_n_samples": True, "verbose": "error"}
    np.testing.assert_allclose(mne.io.read_raw_cnt(path, **options).get_data() * 1e6, SIGNAL, 1e-6)


def test_a_cnt_width_that_nothing_shows_must_be_stated(tmp_path):
    path = writers.cnt(tmp_path / "a.cnt", 32, stated=0, signal=0 * SIGNAL - 1.75)
    with pytest.raises(UserError, match=r"reading\.bits"):
        read_recording(path)
    assert read_recording(path, Reading(bits=32)).n_samples == 512


def test_epoched_curry_gives_every_epoch(tmp_path):
    run = read_recording(writers.curry(tmp_path / "a.cdt", epochs=(5, 6, 5, 6)))
    assert [events_of(piece) for piece in run.pieces()] == [[(32, "5")], [(32, "6")]] * 2
    np.testing.assert_array_equal(samples_of(run.pieces()[3]), SIGNAL[:, 384:])


@pytest.mark.parametrize("stored", ["int32", "float32"])
def test_bci2000_repeats_a_code_without_a_pause(tmp_path, stored):
    codes = writers.pulses([(10, 2), (30, 300)], width=20)
    begins = writers.pulses([(10, 1), (20, 1), (30, 1)], width=4)
    path = writers.bci2000(tmp_path / "a.dat", stored, codes, begins)
    run = read_recording(path)
    assert events_of(run) == [(10, "2"), (20, "2"), (30, "300")]
    assert [marker.details["StimulusType"] for marker in run.markers] == ["1", "1", "0"]
    np.testing.assert_allclose(samples_of(run), SIGNAL)
    assert events_of(read_recording(path, Reading(trigger="StimulusType"))) == [(10, "1")]


def test_a_pause_in_xdf_is_a_join_and_shifts_no_marker(tmp_path):
    run = read_recording(writers.xdf(tmp_path / "a.xdf", pause=7))
    assert events_of(run) == sorted([*MARKERS, (256, JOIN)])


def test_xdf_streams_can_be_named(tmp_path):
    path = writers.xdf(tmp_path / "a.xdf")
    assert events_of(read_recording(path, Reading(stream="EEG-1", trigger="Markers-1"))) == MARKERS
    with pytest.raises(UserError, match="Did you mean 'EEG-1'"):
        read_recording(path, Reading(stream="EEG"))


def test_breaks_in_other_formats_are_joins(tmp_path):
    eeglab = writers.eeglab(tmp_path / "a.set", [(40, 1), (200, "boundary")])
    gdf = writers.gdf(tmp_path / "a.gdf", events=[(0, 32766), (200, 32766)])
    vhdr = writers.vhdr(tmp_path / "a.vhdr")
    with (tmp_path / "a.vmrk").open("a") as markers:
        markers.write("Mk9=New Segment,,201,1,0\n")
    for path in (eeglab, gdf, vhdr):
        assert [piece.n_samples for piece in read_recording(path).pieces()] == [200, 312]


def test_a_pause_in_edf_d_is_a_join(tmp_path):
    path = writers.edf(tmp_path / "a.edf")
    writers.patch(path, 192, b"EDF+D")
    assert events_of(read_recording(path)) == MARKERS
    path.write_bytes(path.read_bytes().replace(b"+3\x14\x14", b"+9\x14\x14"))
    assert events_of(read_recording(path)) == [*MARKERS, (3 * SFREQ, JOIN)]


def test_edf_that_was_not_closed_or_has_latin_1_markers(tmp_path):
    path = writers.edf(tmp_path / "a.edf", events=[(40, "caf?")])
    path.write_bytes(path.read_bytes().replace(b"caf?", "café".encode("latin-1")))
    writers.patch(path, 236, b"-1      ")
    run = read_recording(path)
    assert (run.n_samples, events_of(run)) == (512, [(40, "café")])
    assert "not closed" in run.warnings[0]
