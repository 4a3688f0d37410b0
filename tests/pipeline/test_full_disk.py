"""A full disk is called a full disk. /dev/full is a device on which every write fails so."""

import errno
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest

from somabci.common.errors import EXPLAINED_FAILURE, UserError, check_space, explained
from somabci.common.storage import write_text
from somabci.pipeline.terminal import say_how_to_exclude
from tests.support import files_cohort, require, tiny_cohort

FULL = Path("/dev/full")


@pytest.fixture(autouse=True)
def _has_the_device():
    require(FULL.exists(), "this system has no /dev/full")


def python(*arguments, **options):
    command = [sys.executable, "-m", *map(str, arguments)]
    return subprocess.run(command, stderr=subprocess.PIPE, text=True, **options)


def test_a_failed_write_names_its_file_and_keeps_the_old_one(tmp_path):
    path = tmp_path / "t.tsv"
    path.write_text("old")
    (tmp_path / ".partial-t.tsv").symlink_to(FULL)
    with pytest.raises(OSError, match="No space") as failure:
        write_text(path, "new")
    assert explained(failure.value).startswith(f"{path}: cannot be written: the disk is full")
    assert path.read_text() == "old"


def test_it_is_found_behind_another_error_and_in_numpys_words():
    with pytest.raises(OSError, match=r"written|space") as failure:
        np.zeros(10**5).tofile(FULL)
    blamed = UserError("the download failed")
    assert explained(blamed) == "the download failed"
    of_a_copied_folder = shutil.Error([("a", "b", str(OSError(errno.ENOSPC, "No space")))])
    for cause in (failure.value, OSError(errno.EDQUOT, "Over quota"), of_a_copied_folder):
        blamed.__context__ = cause
        assert "the disk is full" in explained(blamed)
    assert explained(OSError(errno.ENOSPC, "No space", "from", None, "to")).startswith("to: ")
    assert explained(ValueError("a fault of ours")) is None


def test_a_step_says_so_also_when_its_log_cannot_be_written(work):
    work.cohort("lab", tiny_cohort("1"))
    work.study({"arms": {"A": [{"cohort": "lab"}]}})
    work.write("results/study/notes.txt", "").with_name(".partial-study.json").symlink_to(FULL)
    (work.root / "log").symlink_to(FULL)
    plan = "results/study/study.json"
    step = work.plan_step()
    done = python("somabci.pipeline.run_step", "log", plan, "--", *step, cwd=work.root)
    assert done.returncode == EXPLAINED_FAILURE
    assert done.stderr.startswith(f"Error: {plan}: cannot be written: the disk is full.")
    assert "Traceback" not in done.stderr


def test_a_command_says_so_when_its_output_goes_there():
    with FULL.open("w") as full:
        done = python("somabci", "--version", stdout=full)
    assert done.returncode == 1
    assert done.stderr == "Error: cannot write: the disk is full. Free some space, and run again.\n"


def test_a_run_looks_for_space_first(tmp_path, monkeypatch):
    check_space(tmp_path)
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **_: FULL.open("wb"))
    with pytest.raises(UserError, match=f"{tmp_path}: cannot be written: the disk is full"):
        check_space(tmp_path)


@pytest.mark.parametrize(
    ("log", "is_advised"),
    [("Error: a.fif: NaN", True), ("Error: cannot write: the disk is full.", False), ("", False)],
)
def test_no_recording_is_blamed_for_it(work, capsys, log, is_advised):
    work.write("data/raw/lab/1_1.fif", "")
    work.cohort("lab", files_cohort())
    work.study({"arms": {"A": [{"cohort": "lab"}]}})
    say_how_to_exclude([work.plan()], [work.write("log", log)])
    assert ("exclude:" in capsys.readouterr().err) == is_advised
