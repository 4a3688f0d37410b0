"""Jobs through the step server: each is a process of its own, and none outlives its run."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from somabci.common.errors import EXPLAINED_FAILURE
from somabci.pipeline import start_step
from tests.support import tiny_cohort

RUN = f"""
import os, sys
from somabci.pipeline.step_server import start_server
start_server()
print(os.environ["{start_step.SERVER_VARIABLE}"], flush=True)
sys.stdin.read()
"""


@pytest.fixture
def run(work):
    """Stands in for Snakemake."""
    work.cohort("lab", tiny_cohort("1"))
    work.study({"arms": {"A": [{"cohort": "lab"}]}})
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", RUN], cwd=work.root, text=True, **pipes) as run:
        run.address = run.stdout.readline().strip()
        yield run


def start(work, address, *more):
    plan = "results/study/study.json"
    words = ["log", plan, "--", *work.plan_step()[:2], *(more or ["frozen"])]
    command = [sys.executable, "-I", "-S", start_step.__file__, *words]
    return subprocess.Popen(
        command,
        cwd=work.root,
        env=os.environ | {start_step.SERVER_VARIABLE: address},
        # Tests that run in the background ignore Ctrl-C, and so would their children.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def children(pid):
    return list(map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split()))


def until(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def waiting_job(work, run):
    """The job waits at its log, a named pipe. Returns what Snakemake started, and the job's id."""
    log = work.root / ".partial-log"
    os.mkfifo(log)
    started = start(work, run.address)
    until((work.root / "results/study/study.json").exists)
    ((job,),) = map(children, children(run.pid))
    return started, job


def test_a_job_gives_the_same_with_the_server_and_once_it_is_gone(work, run):
    plan = work.root / "results/study/study.json"
    assert start(work, run.address).wait() == 0
    served = plan.read_bytes()
    plan.unlink()
    assert start(work, run.address, "absent").wait() == EXPLAINED_FAILURE
    assert "absent/study.json" in (work.root / "log").read_text()
    run.kill()
    until(lambda: not Path(run.address).parent.exists())
    assert start(work, run.address).wait() == 0
    assert plan.read_bytes() == served


def test_a_job_ends_when_snakemake_stops_it(work, run):
    started, job = waiting_job(work, run)
    started.kill()
    started.wait()
    until(lambda: "zombie" in Path(f"/proc/{job}/status").read_text())


def test_a_job_that_the_system_kills_fails_with_a_cause(work, run):
    started, job = waiting_job(work, run)
    os.kill(job, signal.SIGKILL)
    assert started.wait() == EXPLAINED_FAILURE
    assert "lack of memory" in (work.root / "log").read_text()


def test_ctrl_c_is_no_fault(work, run):
    started, _ = waiting_job(work, run)
    started.send_signal(signal.SIGINT)
    assert started.wait() == EXPLAINED_FAILURE
    assert start_step.STOPPED in (work.root / "log").read_text()
