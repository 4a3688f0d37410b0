"""Files that belong together are found in any case and under any name, and are read once."""

import os
import shutil

import mne
import numpy as np
import pytest

from somabci.common.errors import UserError
from somabci.recordings.files.companions import companion_files, is_companion, main_files
from somabci.recordings.readers import read_recording
from somabci.study.sources.patterns import find_files, stray_recordings
from tests.recordings import writers
from tests.recordings.writers import NAMES, SFREQ, WRITERS, events_of, samples_of

TABLE = "onset,marker\n1,left\n"
CUES = [(100 + 800 * n, str(1 + n % 2)) for n in range(6)]


@pytest.mark.parametrize("name", ["Run1_events.CSV", "RUN1_EVENTS.CSV", "run1.Events.Csv"])
def test_a_table_in_any_case(tmp_path, name):
    (tmp_path / name).write_text(TABLE)
    path = writers.edf(tmp_path / "Run1.edf")
    assert events_of(read_recording(path)) == [(SFREQ, "left")]
    assert companion_files(path) == [tmp_path / name]


@pytest.mark.parametrize("name", ["a.vhdr", "a.cdt", "curry7.dat", "a_raw.fif", "a.bdf", "a.gdf"])
@pytest.mark.parametrize("respell", [str.upper, str.title])
def test_all_parts_in_any_case(tmp_path, name, respell):
    expected = read_recording(WRITERS[name](tmp_path / name))
    samples = samples_of(expected)
    for file in list(tmp_path.iterdir()):
        file.rename(file.with_name(respell(file.name)))
    run = read_recording(tmp_path / respell(name))
    assert (run.markers, run.warnings) == (expected.markers, ())
    np.testing.assert_array_equal(samples_of(run), samples)


def test_files_that_differ_only_in_case_keep_their_own_tables(tmp_path):
    upper, lower = writers.edf(tmp_path / "S1.edf"), writers.edf(tmp_path / "s1.edf")
    if upper.samefile(lower):
        pytest.skip("this file system ignores case")
    (table := tmp_path / "s1_events.csv").write_text(TABLE)
    assert (companion_files(upper), companion_files(lower)) == ([], [table])


def test_a_table_that_appears_later_is_found_and_a_second_one_is_named(tmp_path):
    path = writers.edf(tmp_path / "a.edf")
    os.utime(tmp_path, (0, 0))
    assert companion_files(path) == []
    (tmp_path / "a_events.csv").write_text(TABLE)
    (tmp_path / "a_events.tsv").write_text(TABLE.replace(",", "\t"))
    assert "a_events.tsv is read, and a_events.csv is not." in read_recording(path).warnings


def split(path, seed=0, naming="neuromag"):
    """The signal, and the three files that MNE saves it in."""
    signal = np.random.default_rng(seed).normal(0, 10, (3, 40 * SFREQ))
    raw = mne.io.RawArray(signal / 1e6, mne.create_info(NAMES, SFREQ, "eeg"), 500, verbose="error")
    raw.set_annotations(mne.Annotations([at / SFREQ for at, _ in CUES], 6, [n for _, n in CUES]))
    # MNE keeps 1 MiB of each part free.
    parts = raw.save(path, split_size=2**20 + 25_000, split_naming=naming, verbose="error")
    assert len(parts) == 3
    return signal, parts


@pytest.mark.parametrize(
    ("naming", "new_names"),
    [
        ("neuromag", None),
        ("bids", None),
        ("neuromag", ["S2_eeg.fif", "S2_eeg-1.fif", "S2_eeg-2.fif"]),
        ("bids", [f"S2_split-0{n}_eeg.fif" for n in (1, 2, 3)]),
        ("neuromag", ["Sc.fif", "Sa.fif", "Sb.FIF"]),
        ("bids", ["Sc.fif", "Sa.fif", "Sb.fif"]),
    ],
)
def test_a_split_fif_is_one_recording(tmp_path, naming, new_names):
    signal, parts = split(tmp_path / "S1_eeg.fif", naming=naming)
    if new_names:
        parts = [old.rename(tmp_path / new) for old, new in zip(parts, new_names, strict=True)]
    run = read_recording(parts[0])
    assert (events_of(run), run.warnings) == (CUES, ())
    np.testing.assert_allclose(samples_of(run), signal, rtol=1e-6)
    assert companion_files(parts[0]) == parts[1:] == list(filter(is_companion, parts))
    assert main_files(parts[::-1]) == parts[:1]
    matches = find_files("S{subject}.fif", tmp_path)
    assert ([match.path for match in matches], stray_recordings(tmp_path, matches)) == (
        parts[:1],
        [],
    )


def test_a_renamed_fif_never_continues_in_the_recording_that_took_its_name(tmp_path):
    signal, parts = split(tmp_path / "S1_eeg.fif")
    parts = [part.rename(part.with_name(part.name.replace("S1", "S2"))) for part in parts]
    split(tmp_path / "S1_eeg.fif", seed=1)
    np.testing.assert_allclose(samples_of(read_recording(parts[0])), signal, rtol=1e-6)
    parts[1].unlink()
    with pytest.raises(UserError, match=r"S1_eeg-1\.fif, is missing or belongs to another file"):
        read_recording(parts[0])
    with pytest.raises(UserError, match="is a later part of a recording"):
        read_recording(parts[2])


def test_a_part_that_is_cut_or_out_of_place(tmp_path):
    _, parts = split(tmp_path / "S1_eeg.fif")
    shutil.copy(parts[2], parts[1])
    with pytest.raises(UserError, match=r"S1_eeg-1\.fif: does not continue S1_eeg\.fif"):
        read_recording(parts[0])
    parts[1].write_bytes(parts[1].read_bytes()[:-999])
    with pytest.raises(UserError, match=r"S1_eeg-1\.fif: is truncated"):
        read_recording(parts[0])


def test_runs_that_are_numbered_as_parts_are_runs(tmp_path):
    runs = [writers.fif(tmp_path / name) for name in ("a.fif", "a-1.fif")]
    assert main_files(runs) == runs and not any(map(is_companion, runs))
