"""Neuroscan's CNT and Curry: pauses, the order of samples and channels, parts that disagree."""

import struct

import numpy as np
import pytest

from somabci.common.errors import UserError
from somabci.recordings.readers import read_recording
from somabci.recordings.recording import JOIN
from somabci.recordings.settings import Reading
from tests.recordings import writers
from tests.recordings.writers import MARKERS, SIGNAL, events_of, samples_of


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def listing(name, *rows):
    return "\n".join([f"{name} START_LIST", *map(str, rows), f"{name} END_LIST\n"])


@pytest.mark.parametrize("flag", [0xE0, 0xB0])
def test_a_pause_or_dc_reset_in_cnt_is_a_break(tmp_path, flag):
    path = writers.cnt(tmp_path / "a.cnt")
    size = path.stat().st_size
    writers.patch(path, size - 2 * 19, struct.pack("<HBB", 0, 0, flag))
    writers.patch(path, size - 19, struct.pack("<HBBI", 0, 0, 0xE0, size - 3 * 19 - 9))  # its end
    assert events_of(read_recording(path)) == [(40, "1"), (130, JOIN)]


@pytest.mark.parametrize("bits", [16, 32])
@pytest.mark.parametrize("file_type", [0, 1, 3])
@pytest.mark.parametrize("block", [1, 8])
def test_a_block_size_in_cnt_is_used_only_if_the_samples_have_it(tmp_path, bits, file_type, block):
    path = writers.cnt(tmp_path / "a.cnt", bits, block=block)
    writers.patch(path, 885, bytes([file_type]))
    writers.patch(path, 894, struct.pack("<i", bits))  # 8 samples
    np.testing.assert_allclose(samples_of(read_recording(path)), SIGNAL, rtol=1e-6)


def test_curry_channels_are_placed_across_groups_with_their_units(tmp_path):
    path = writers.curry(tmp_path / "a.cdt")
    edit(tmp_path / "a.cdt.dpa", "C4\n", "Ref\n")
    with (tmp_path / "a.cdt.dpa").open("a") as text:
        text.write(listing("CHAN_IN_FILE", 3, 1, 0) + listing("LABELS_OTHERS", "VEO"))
        text.write(listing("CHAN_IN_FILE_OTHERS", 2))
        for group, unit in (("", "uV"), ("_OTHERS", "mV")):
            name = f"DEVICE_PARAMETERS{group}"
            text.write(f"{name} START\nDataUnit = {unit}\n{name} END\n")
    run = read_recording(path)
    assert (run.channels, run.kinds) == (("Cz", "VEO", "C3"), ("eeg", "eog", "eeg"))
    np.testing.assert_array_equal(samples_of(run), SIGNAL * [[1], [1000], [1]])


@pytest.mark.parametrize(
    ("part", "old", "new", "cause"),
    [
        ("a.dap", "Samples = 512", "Samples = 400", r"a\.dat: .* but a\.dap describes"),
        ("a.rs3", "Cz\n", "", r"a\.rs3: does not fit a\.dap \(2 names for 3 channels"),
        ("a.dap", "NumTrials", listing("CHAN_IN_FILE", 1, 1, 2) + "NumTrials", "one place"),
        ("a.dap", "NumTrials", "SampleTimeUsec = 4000\nNumTrials", "128 Hz, but .* 250 Hz"),
    ],
)
def test_curry_parts_that_disagree(tmp_path, part, old, new, cause):
    path = writers.curry(tmp_path / "a.dat")
    edit(tmp_path / part, old, new)
    with pytest.raises(UserError, match=cause):
        read_recording(path)
    if "Hz" in cause:
        assert read_recording(path, Reading(sfreq=250)).sfreq == 250


def test_two_curry_event_files_that_differ_are_named(tmp_path):
    path = writers.curry(tmp_path / "a.cdt")
    (tmp_path / "a.cdt.ceo").write_text(listing("NUMBER_LIST", "9 0 1 -1 9 9"))
    run = read_recording(path)
    assert events_of(run) == MARKERS
    assert "a.cdt.cef and a.cdt.ceo hold different events" in run.warnings[0]


def test_curry_samples_as_text(tmp_path):
    path = writers.curry(tmp_path / "a.cdt")
    edit(tmp_path / "a.cdt.dpa", "Format = 6", "Format = 1\nDataByteOrder = ASCII")
    np.savetxt(path, SIGNAL.T)
    np.testing.assert_array_equal(samples_of(read_recording(path)), SIGNAL)
