"""The ways in which Snakemake's users expect to run a workflow."""

import subprocess
import sys

from tests.support import REPOSITORY, files_cohort, planted_run, read_tsv, tiny_cohort, write_fif

STUDY = {"arms": {"a": [{"cohort": "lab"}]}, "decoding": {"folds": 3, "repeats": 1}}
SESSIONS = "results/study/tables/sessions.tsv"
HOST = """
config["key_of_the_host"] = 1

rule all:
    input: "count.txt", "results/index.html"

module somabci:
    snakefile: {snakefile!r}
    config: config

use rule * from somabci as somabci_*

rule count:
    input: {sessions!r}
    output: "count.txt"
    shell: "wc -l < {{input}} > {{output}}"
"""


def snakemake(*arguments, cwd):
    command = [sys.executable, "-m", "snakemake", "--cores", "2", *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True)


def write_host(work):
    work.study(STUDY)
    work.write("Snakefile", HOST.format(snakefile=str(REPOSITORY / "Snakefile"), sessions=SESSIONS))


def test_another_workflow_takes_ours_as_a_module(work):
    work.cohort("lab", tiny_cohort("ab"))
    write_host(work)
    done = snakemake(cwd=work.root)
    assert done.returncode == 0, done.stderr[-3000:]
    assert int((work.root / "count.txt").read_text()) == 3
    report = work.root / "results/study/report.html"
    whole = report.read_bytes()
    report.write_bytes(b"")
    done = snakemake(cwd=work.root)
    assert "results/study/report.html: is empty" in done.stderr
    assert report.read_bytes() == whole


def test_a_module_still_finds_a_recording_that_is_entered_twice(work):
    work.cohort("lab", files_cohort())
    for subject in "ab":
        write_fif(work.root / f"data/raw/lab/{subject}_1.fif", planted_run())
    write_host(work)
    done = snakemake("count.txt", cwd=work.root)
    assert done.returncode != 0
    assert "entered twice" in done.stderr
    assert not (work.root / SESSIONS).exists()


def test_directory_names_the_work_folder(work):
    work.cohort("lab", tiny_cohort("ab"))
    work.study(STUDY)
    done = snakemake(SESSIONS, "--directory", work.root, cwd=REPOSITORY)
    assert done.returncode == 0, done.stderr[-3000:]
    assert read_tsv(work.root / SESSIONS)["subject"].tolist() == ["a", "b"]
    assert not (REPOSITORY / "results/study").exists()
