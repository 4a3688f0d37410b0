"""What holds for every format that MNE reads for us: by every route, whole or damaged."""

import gc
import json
import os
import subprocess
import sys
import tempfile
import warnings

import mne
import numpy as np
import pytest

from somabci.common.errors import UserError
from somabci.recordings.files.companions import format_parts, main_files
from somabci.recordings.markers.names import marker_key
from somabci.recordings.readers import read_recording
from somabci.recordings.settings import Reading
from somabci.study.conversion import run_provenance, stamp
from somabci.study.sessions import RunFile
from somabci.study.sources.patterns import find_files, stray_recordings
from tests.recordings import mne_writers
from tests.recordings.mne_writers import WRITERS
from tests.recordings.writers import MARKERS, NAMES, SFREQ, SIGNAL, events_of, samples_of
from tests.support import WorkFolder, planted_run, read_tsv, somabci


@pytest.fixture(params=WRITERS)
def path(request, tmp_path):
    (folder := tmp_path / "Étude 1 [a]").mkdir()
    return WRITERS[request.param](folder / f"séance {request.param}")


def files_below(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def sample_file(path):
    parts = [file for file in (path, *format_parts(path)) if file.is_file()]
    return max(parts, key=lambda file: file.stat().st_size)


def check_reads_alike(run):
    assert [(sample, marker_key(name)) for sample, name in events_of(run)] == MARKERS
    np.testing.assert_allclose(samples_of(run), SIGNAL, atol=0.05)  # half of the largest step


def test_a_clean_file_gives_its_signal_in_any_block(path, capfd):
    before = files_below(path.parent)
    run = read_recording(path)
    names = ("E1", "E2", "E3") if path.suffix == ".raw" else NAMES
    assert (run.sfreq, run.channels, run.kinds) == (SFREQ, names, ("eeg",) * 3)
    assert len(run.warnings) == (path.suffix == ".ns3")
    check_reads_alike(run)
    for start, stop in [(0, 1), (3, 8), (127, 300), (509, 512), (511, 512)]:
        np.testing.assert_array_equal(run.read(start, stop), samples_of(run)[:, start:stop])
    assert before == files_below(path.parent)
    assert capfd.readouterr() == ("", "")  # or `inspect --json` would be no JSON


def test_the_samples_are_those_of_mne(path, monkeypatch):
    # MNE would crash on our ANT file, which names no patient.
    monkeypatch.setattr("antio.parser.read_subject_info", lambda *_, **__: ("", "", 0, None))
    read = {
        ".raw": mne.io.read_raw_egi,
        ".cnt": mne.io.read_raw_ant,
        ".data": lambda file: mne.io.read_raw_nicolet(file, "eeg"),
    }.get(path.suffix, mne.io.read_raw)
    path.with_suffix(".PNT").unlink(missing_ok=True)
    with mne.use_log_level("error"):
        theirs = 1e6 * read(path).get_data()[:3]
    np.testing.assert_allclose(samples_of(read_recording(path)), theirs, rtol=1e-12)


@pytest.mark.parametrize("case", [str.upper, str.lower])
def test_endings_may_be_in_either_case(path, case):
    for file in list(path.parent.iterdir()):
        file.rename(file.with_suffix(case(file.suffix)))
    check_reads_alike(read_recording(path.with_suffix(case(path.suffix))))


def test_scratch_files_last_as_long_as_the_run(tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    run = read_recording(mne_writers.persyst(tmp_path / "a.lay"))
    gc.collect()
    check_reads_alike(run)
    assert list(scratch.iterdir())
    del run
    gc.collect()
    assert not list(scratch.iterdir())


@pytest.mark.parametrize("kept", [0, 0.3, 0.55, 0.9, 0.999])
def test_a_cut_file_is_refused(path, kept):
    file = sample_file(path)
    size = min(round(kept * file.stat().st_size) | bool(kept), file.stat().st_size - 1)
    file.write_bytes(file.read_bytes()[:size])
    if path.suffix == ".ahdr" and kept > 0.6:  # as after a crash, which leaves no better copy
        assert "its last sample is cut off" in read_recording(path).warnings[0]
        return
    with pytest.raises(UserError, match=rf"{path.stem}.*(empty|truncated).*export the file again"):
        read_recording(path)


def test_another_kind_of_file_under_this_name_is_refused(path):
    (path / "signal1.bin" if path.is_dir() else path).write_text("<html>Not found</html>\n" * 600)
    with pytest.raises(UserError, match=path.stem):
        read_recording(path)


def test_a_trigger_that_the_file_lacks_is_refused(path):
    with pytest.raises(UserError, match=r"has no .*'nonesuch' \('reading.trigger'\)"):
        read_recording(path, Reading(trigger="nonesuch"))


def test_a_pattern_finds_the_recording_and_none_of_its_parts(path):
    matches = find_files("{subject}", path.parent)
    assert [match.path for match in matches] == [path]
    assert stray_recordings(path.parent, matches) == []
    assert path in stray_recordings(path.parent, [])
    assert main_files(sorted(path.parent.iterdir())) == [path]


def test_every_file_that_is_read_has_a_checksum(path):
    def checksums():
        return json.dumps(run_provenance(RunFile(run="1", path=str(path))))

    for file, content in files_below(path.parent).items():
        before = checksums()
        file.write_bytes(content + b"\n")
        assert (checksums() == before) == (file.suffix == ".PNT"), file


def test_a_folders_checksum_is_that_of_the_list_of_its_files(tmp_path):
    path = mne_writers.mff(tmp_path / "a.mff")
    command = "sha256sum * | sha256sum"
    listed = subprocess.check_output(
        command, shell=True, cwd=path, env=os.environ | {"LC_ALL": "C"}
    )
    assert run_provenance(RunFile(run="1", path=str(path)))["sha256"] == listed[:64].decode()
    before = stamp(format_parts(path))
    (path / "video.mov").write_text("no part of the recording")
    assert stamp(format_parts(path)) == before


@pytest.mark.parametrize(("name", "package"), [("a.mff", "mffpy"), ("ant.cnt", "antio")])
def test_a_package_that_is_not_installed_is_named(tmp_path, monkeypatch, name, package):
    path = WRITERS[name](tmp_path / name)
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(UserError, match=rf"{name}: .* package {package}.* pip install {package}$"):
        read_recording(path)


@pytest.mark.parametrize("name", ["a.nedf", "a_raw.fif.gz"])
def test_mne_may_say_what_is_deprecated_and_nothing_else(tmp_path, monkeypatch, name):
    path, opens = WRITERS[name](tmp_path / name), mne.io.BaseRaw.__init__

    def warns_and_opens(*arguments, **options):
        mne.utils.warn("this goes in the next release", FutureWarning)
        mne.utils.warn("a remark on the file")
        opens(*arguments, **options)

    monkeypatch.setattr(mne.io.BaseRaw, "__init__", warns_and_opens)
    with warnings.catch_warnings(record=True, action="always") as seen:
        read_recording(path)
    assert {str(warning.message) for warning in seen} == {"this goes in the next release"}


def test_a_study_of_folders_and_files_runs_and_sees_a_change_inside_one(tmp_path):
    run = planted_run(n_trials=24, strength=0.2)
    signal, raw = np.rint(4 * samples_of(run)) / 4, tmp_path / "data/raw/lab"
    cues = [(marker.sample, 1 + (marker.name == "right")) for marker in run.markers]
    raw.mkdir(parents=True)
    folder = mne_writers.mff(raw / "S1.mff", signal, cues, run.channels)
    work = WorkFolder(tmp_path)
    pattern = ("--pattern", "data/raw/lab/{subject}.*")
    mne_writers.nihon_kohden(raw / "S2.EEG", np.roll(signal, 1, 0)[:, ::-1], cues, run.channels)
    somabci("add-cohort", "lab", *pattern, "--events", "left=1,right=2", cwd=work.root)
    target = ("run", "results/lab/tables/sessions.tsv")

    def trials():
        somabci(*target, cwd=work.root)
        return read_tsv(tmp_path / target[1]).set_index("subject")["n_trials"].to_dict()

    assert trials() == {"S1": 24, "S2": 24}
    events = folder / "Events_ECI.xml"
    times = (events.stat().st_atime, events.stat().st_mtime)
    events.write_text(events.read_text().replace("<code>1<", "<code>9<", 1))
    os.utime(events, times)
    assert trials() == {"S1": 23, "S2": 24}
