"""Recordings that are listed and not fetched, and paths with odd characters."""

import os

import pytest
from typer.testing import CliRunner

from somabci.cli.app import app
from somabci.common.errors import UserError
from somabci.recordings.bids.signals import write_brainvision
from somabci.recordings.readers import read_recording
from tests.support import files_cohort, planted_run, write_fif

LFS_POINTER = "version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n"
BIDS = ("--bids", "set")
FILES = ("--pattern", "set/sub-{subject}/eeg/*.vhdr")


@pytest.fixture
def add(work, monkeypatch):
    """Two people, stored as DataLad stores them: each file is a link into the annex."""
    monkeypatch.chdir(work.root)
    work.write("set/dataset_description.json", "{}")
    (annex := work.root / "set/.git/annex/objects").mkdir(parents=True)
    for seed in (1, 2):
        run, stem = planted_run(seed, n_trials=20), f"set/sub-{seed}/eeg/sub-{seed}_task-x"
        rows = "".join(f"{marker.sample / run.sfreq}\t{marker.name}\n" for marker in run.markers)
        folder = work.write(f"{stem}_events.tsv", f"onset\ttrial_type\n{rows}").parent
        write_brainvision(work.root / f"{stem}_eeg.vhdr", run, None)
        for number, path in enumerate(sorted(folder.iterdir())):
            content = path.rename(annex / f"MD5E-{seed}{number}{path.suffix}")
            path.symlink_to(os.path.relpath(content, folder))

    def invoke(*arguments):
        arguments = ["add-cohort", "lab", *arguments, "--events", "left=left,right=right"]
        return CliRunner().invoke(app, arguments, catch_exceptions=False)

    return invoke


def second_persons(work, ending):
    (path,) = work.root.glob(f"set/sub-2/eeg/*{ending}")
    return path


@pytest.mark.parametrize("source", [BIDS, FILES])
@pytest.mark.parametrize("ending", [".vhdr", ".eeg", "events.tsv"])
def test_a_link_that_is_not_fetched_is_named(add, work, source, ending):
    second_persons(work, ending).resolve().unlink()
    with pytest.raises(UserError, match=f"sub-2_task-x_\\w*{ending}: not fetched.*datalad get"):
        add(*source)
    assert add(*source, "--subjects", "1").exit_code == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [(LFS_POINTER, "git lfs pull"), ("/annex/objects/MD5E-s1--4d.eeg\n", "datalad get")],
)
def test_a_pointer_in_place_of_a_file_is_named(add, work, text, message):
    second_persons(work, ".eeg").write_text(text)
    with pytest.raises(UserError, match=rf"sub-2_task-x_eeg\.eeg: not fetched.*{message}"):
        add(*BIDS)
    with pytest.raises(UserError, match=message):
        read_recording(second_persons(work, ".vhdr"))


@pytest.mark.parametrize("source", [BIDS, FILES])
def test_a_person_behind_a_broken_link_is_not_dropped(add, work, source):
    (work.root / "set/sub-3").symlink_to("/unmounted/sub-3")
    with pytest.raises(UserError, match="sub-3: links to something that is not there"):
        add(*source)
    assert add(*source, "--subjects", "1,2").exit_code == 0


def test_a_person_without_a_header_or_not_installed_is_not_dropped(add, work):
    second_persons(work, ".vhdr").unlink()
    with pytest.raises(UserError, match=r"sub-2_task-x_eeg\.vhdr: not found"):
        add(*BIDS)
    work.write("set/.gitmodules", "")
    (work.root / "set/sub-3").mkdir()
    with pytest.raises(UserError, match="sub-3: not fetched"):
        add(*BIDS)


def test_a_run_names_what_is_not_fetched(add, work):
    add(*BIDS)
    second_persons(work, ".vhdr").resolve().unlink()
    done = work.run("lab", "--dry-run", check=False)
    assert done.returncode and "sub-2_task-x_eeg.vhdr: not fetched" in done.stderr


def test_odd_characters_in_a_path_do_not_stop_snakemake(work):
    folders = ("<word> <logs>", "{x} {}", " [1] 'a' \"b\" $HOME `id` é;#%s\\ ", "-a\tb\nc:")
    for run, folder in enumerate(folders):
        write_fif(work.root / folder / f"a_{run}.fif", planted_run(run, n_trials=6))
    work.cohort("lab", files_cohort("*/{subject}_{run}.fif"))
    work.study({"arms": {"A": [{"cohort": "lab"}]}})
    work.run("--until", "to_bids")
    assert len(list(work.root.glob("data/bids/lab/sub-*/ses-1/eeg/*.vhdr"))) == len(folders)


def test_a_mistyped_field_and_a_name_that_is_not_utf8(work):
    work.study({"arms": {"A": [{"cohort": "lab"}]}})
    work.write(os.fsdecode(b"files/M\xfcller_1.fif"), "")
    for pattern, message in (("{subject}_{rnu}", "{rnu} is unknown"), ("{subject}", "not UTF-8")):
        work.cohort("lab", files_cohort(f"files/{pattern}.fif"))
        with pytest.raises(UserError, match=message):
            work.plan()
    work.write("files/{rnu}/a.fif", "")
    work.cohort("lab", files_cohort("files/{rnu}/{subject}.fif"))
    assert work.plan().sets[0].sessions[0].subject == "a"
