"""BrainVision files in every layout of the format, and with parts that were renamed."""

import shutil

import numpy as np
import pytest

from somabci.common.errors import UserError
from somabci.recordings.files.companions import companion_files
from somabci.recordings.readers import read_recording
from somabci.recordings.recording import JOIN
from tests.recordings import writers
from tests.recordings.writers import NAMES, SIGNAL, events_of, samples_of

STEPS = 4 * SIGNAL
MARKERS = [(40, "Stimulus/S  1"), (130, "Stimulus/S  2"), (300, "Stimulus/S  1")]


def write(path, content=None, keys="BinaryFormat=INT_16", more="", markers=""):
    """pybv's markers, under a header of our own."""
    writers.vhdr(path)
    channels = "".join(f"Ch{n}={name},,0.25,μV\n" for n, name in enumerate(NAMES, 1))
    path.write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\n"
        f"DataFile={path.stem}.eeg\nMarkerFile=$b.vmrk\nNumberOfChannels=3\n"
        f"SamplingInterval=7812.5\n{keys}\n[Channel Infos]\n{channels}{more}",
        encoding="utf-8",
    )
    path.with_suffix(".eeg").write_bytes(content or STEPS.T.astype("<i2").tobytes())
    with path.with_suffix(".vmrk").open("a") as stream:
        stream.write(markers)
    return path


def as_text(rows, start=""):
    return "".join(
        start + " ".join(f"{value:.1f}" for value in row) + "\n" for row in rows
    ).encode()


@pytest.mark.parametrize(
    ("keys", "content"),
    [
        ("BinaryFormat=INT_16\nUseBigEndianOrder=YES", STEPS.T.astype(">i2").tobytes()),
        ("BinaryFormat=INT_32\nDataOrientation=VECTORIZED", STEPS.astype("<i4").tobytes()),
        ("DataOffset=7\nTrailerSize=9", bytes(7) + STEPS.T.astype("<i2").tobytes() + bytes(9)),
        ("DataFormat=ASCII\nSkipLines=1", b"C3 Cz C4\n" + as_text(STEPS.T)),
        (
            "DataFormat=ASCII\nDataOrientation=VECTORIZED\nSkipColumns=1\nDecimalSymbol=,",
            as_text(STEPS, "name ").replace(b".", b","),
        ),
    ],
    ids=["big-endian", "by channel", "offsets", "text", "text by channel"],
)
def test_every_layout_of_the_samples(tmp_path, keys, content):
    run = read_recording(write(tmp_path / "a.vhdr", content, keys))
    assert (run.kinds, events_of(run), run.warnings) == (("eeg",) * 3, MARKERS, ())
    np.testing.assert_array_equal(run.read(5, 512), SIGNAL[:, 5:])


@pytest.mark.parametrize("place", ["0,0,0", "NaN,NaN,NaN", ""])
def test_a_channel_without_a_position_is_eeg(tmp_path, place):
    more = f"[Coordinates]\nCh1={place}\nCh2=1,0,0\nCh3={place}\n"
    run = read_recording(write(tmp_path / "a.vhdr", more=more))
    assert run.kinds == ("eeg",) * 3
    np.testing.assert_array_equal(samples_of(run), SIGNAL)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"keys": "DataType=FREQUENCYDOMAIN"}, "holds a spectrum"),
        ({"keys": "BinaryFormat=INT_8"}, "its BinaryFormat is none of"),
        ({"keys": "DataOrientation=VECTORIZED\nDataPoints=500"}, "size does not fit a.vhdr"),
        ({"keys": "SegmentHeaderSize=6"}, "headers between its samples"),
        ({"more": "Ch4=Pz,,1"}, "more channels than its NumberOfChannels"),
        ({"markers": "Mk9=Stimulus,S  1,"}, "Mk9 has no position"),
    ],
)
def test_what_would_be_misread_is_refused(tmp_path, change, message):
    with pytest.raises(UserError, match=message):
        read_recording(write(tmp_path / "a.vhdr", **change))


def test_bad_intervals_and_corrections(tmp_path):
    markers = "Mk7=Bad Interval,,1,512,2\nMk8=Bad Interval,x,11,64,3\nMk9=DC Correction,,201,1,0\n"
    run = read_recording(write(tmp_path / "a.vhdr", markers=markers))
    assert run.kinds == ("eeg", "bad", "eeg")
    assert events_of(run) == sorted([*MARKERS, (10, "Bad Interval/x"), (200, JOIN)])


def test_half_a_sample_is_a_crash_unless_the_markers_go_on(tmp_path):
    stored = STEPS.T.astype("<i2").tobytes()
    run = read_recording(write(tmp_path / "a.vhdr", stored[:-3]))
    assert run.n_samples == 511 and "crash" in run.warnings[0]
    with pytest.raises(UserError, match=r"b\.eeg: is truncated"):
        read_recording(write(tmp_path / "b.vhdr", stored[: 6 * 200 + 3]))


@pytest.fixture
def renamed(tmp_path):
    """S2 was recorded as S1, and another recording has that name now."""
    writers.vhdr(tmp_path / "S1.vhdr")
    for file in list(tmp_path.iterdir()):
        file.rename(file.with_stem("S2"))
    writers.vhdr(tmp_path / "S1.vhdr", -SIGNAL, events=[(7, 7)])
    return tmp_path / "S2.vhdr"


def test_a_renamed_header_gets_its_own_parts_and_not_those_that_it_names(renamed):
    run = read_recording(renamed)
    np.testing.assert_allclose(samples_of(run), SIGNAL, atol=1e-4)
    assert events_of(run) == MARKERS
    assert "names S1.eeg, and S2.eeg exists too: S2.eeg is read" in run.warnings[0]
    assert [file.name for file in companion_files(renamed)] == ["S2.eeg", "S2.vmrk"]


@pytest.mark.parametrize(
    ("lost", "message"),
    [
        ("S2.vmrk", "S2.vmrk is missing"),
        ("S2.eeg", "names S1.vmrk, but S2.vmrk exists too"),
        ("S1.vhdr", "names S1.eeg, but S2.eeg exists too"),
    ],
)
def test_parts_of_two_recordings_are_never_mixed(renamed, lost, message):
    renamed.with_name(lost).unlink()
    with pytest.raises(UserError, match=message):
        read_recording(renamed)


def test_a_header_may_name_corrected_markers(tmp_path):
    path = write(tmp_path / "a.vhdr")
    shutil.copy(tmp_path / "a.vmrk", tmp_path / "fixed.vmrk")
    (tmp_path / "a.vmrk").write_text("[Marker Infos]\n")
    path.write_bytes(path.read_bytes().replace(b"$b", b"fixed"))
    assert events_of(read_recording(path)) == MARKERS
