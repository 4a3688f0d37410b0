"""A run that is killed at any moment resumes with the same command."""

import os
import signal
import subprocess
import sys
import time

import pytest

from tests.support import WorkFolder, tiny_cohort

ARGUMENTS = ("--cores", "2", "--until", "statistics", "describe_dataset")
# The run is killed as soon as one of these exists: with its jobs, or alone, which orphans them.
MOMENTS = [
    (".snakemake/log/*", os.killpg),
    (".snakemake/somabci/jobs.lock", os.killpg),
    ("results/study/study.json", os.kill),
    ("data/bids/lab/.partial-*/eeg/*.eeg", os.killpg),
    ("data/bids/lab/.partial-*", os.kill),
    ("data/bids/lab/sub-*/ses-1", os.killpg),
    ("data/bids/lab/dataset_description.json", os.killpg),
    ("results/study/sessions/*/*/*decoding.json", os.killpg),
    ("results/study/tables/*sessions.json", os.kill),
    ("results/study/tables/*subjects.json", os.killpg),
]


def configure(root):
    work = WorkFolder(root)
    work.cohort("lab", tiny_cohort(["1", "2"]))
    work.study({"arms": {"A": [{"cohort": "lab"}]}, "decoding": {"repeats": 2}})
    return work


def start(work):
    return subprocess.Popen(
        [sys.executable, "-m", "somabci", "run", *ARGUMENTS],
        cwd=work.root,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )


def wait_for(pattern, work, process):
    while not any(work.root.glob(pattern)):
        assert process.poll() is None, f"the run ended before {pattern} appeared"
        time.sleep(0.002)


def outputs(work):
    """The tables' bytes, and the name of every file that was made."""
    names = [path for top in ("data", "results") for path in (work.root / top).rglob("*")]
    return work.table_bytes(), sorted(path.relative_to(work.root) for path in names)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    work = configure(tmp_path_factory.mktemp("clean"))
    work.run(*ARGUMENTS)
    return outputs(work)


@pytest.mark.parametrize(("moment", "kill"), MOMENTS)
def test_the_rerun_equals_a_clean_run(clean, tmp_path, moment, kill):
    work = configure(tmp_path)
    with start(work) as process:
        try:
            wait_for(moment, work, process)
        finally:
            kill(process.pid, signal.SIGKILL)
    assert process.returncode == -signal.SIGKILL
    work.run(*ARGUMENTS)
    assert outputs(work) == clean


def test_a_second_run_at_the_same_time_is_refused(tmp_path):
    work = configure(tmp_path)
    with start(work) as process:
        try:
            wait_for(".snakemake/somabci/jobs.lock", work, process)
            os.killpg(process.pid, signal.SIGSTOP)
            second = work.run(*ARGUMENTS, check=False)
        finally:
            os.killpg(process.pid, signal.SIGKILL)
    assert second.returncode == 1
    assert "another run is using this folder" in second.stderr
