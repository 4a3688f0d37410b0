"""A lab's files in the workflow: odd paths, trouble that only a job finds, and stale results."""

import os
import re
import shutil
import time

import numpy as np
import pytest

from somabci.common.errors import UserError
from somabci.common.storage import write_json
from tests.support import as_recording, files_cohort, planted_run, write_fif

STUDY = {"arms": {"A": [{"cohort": "lab"}]}, "decoding": {"repeats": 1}}


def test_a_job_that_fails_says_why_and_how_to_go_on(work):
    run = planted_run(n_trials=20)
    samples = run.read(0, run.n_samples).copy()
    samples[2, run.markers[9].sample + 200] = np.nan
    broken = as_recording(samples, run.sfreq, run.markers, run.channels)
    write_fif(work.root / "data/raw/lab/{x} $(y)'_1.fif", broken)
    write_fif(work.root / "data/raw/lab/<word>_1.fif", planted_run(1, n_trials=20))
    old = [work.write(f"results/{name}", "old") for name in ("index.html", "study/headline.json")]
    work.cohort("lab", files_cohort())
    work.study(STUDY)
    said = work.run("--cores", 1, "--keep-going", "--until", "decode", check=False).stderr
    assert len(list(work.root.glob("results/study/sessions/lab/*/sub-word*_decoding.json"))) == 1
    assert not any(path.exists() for path in old)
    assert "{x} $(y)'_1.fif: NaN" in said and "exclude:" in said
    checking, *last = (line for line in said.splitlines() if not re.match(r"\d+ of \d+ jobs", line))
    assert checking.startswith("Checking")
    assert [line.split()[0] for line in last] == ["Error:", "To", "exclude:"]


def test_a_return_visit_counts_once_and_an_older_table_is_noticed(work):
    rows = "subject,person,alpha,beta\n1,a,60,{}\n2,a,61,75\n3,b,62,80\n4,c,63,85\n"
    table = work.write("scores.csv", rows.format(70))
    work.cohort("lab", {"source": {"kind": "scores", "path": "scores.csv"}})
    work.study(STUDY)
    work.run("--until", "statistics", "selection")
    assert work.results().table("subjects")["accuracy"].tolist() == [75, 80, 85]
    os.utime(work.write("repaired.csv", rows.format(90)), (1, 1))
    shutil.move(work.root / "repaired.csv", table)
    assert work.pending("--until", "statistics")["accuracy_tables"] == 1


def test_files_that_are_dated_in_the_future_are_used_once(work):
    files = [
        write_fif(work.root / "data/raw/lab/a_1.fif", planted_run(n_trials=20)),
        work.write("scores.csv", "subject,accuracy\n1,70\n"),
    ]
    for path in files:
        os.utime(path, (time.time() + 6 * 3600,) * 2)
    work.cohort("lab", files_cohort())
    work.cohort("table", {"source": {"kind": "scores", "path": "scores.csv"}})
    work.study(STUDY | {"arms": {"A": [{"cohort": "lab"}], "B": [{"cohort": "table"}]}})
    work.run("--until", "accuracy_tables")
    assert work.results().table("sessions")["subject"].tolist() == ["a", "1"]
    assert not work.pending("--until", "accuracy_tables")


@pytest.mark.parametrize("blocked", [".snakemake", "results", "home"])
def test_a_folder_that_cannot_be_written_to_gets_one_sentence(work, blocked):
    """A file stands in the folder's place, since no permission stops root."""
    path = work.write(blocked, "")
    home = {"HOME": str(work.root / "home"), "XDG_CACHE_HOME": ""}
    said = work.run(check=False, env=home).stderr
    assert said.startswith(f"Error: {path}: cannot be written to") and said.count("\n") == 1


def test_an_absent_recording_stops_every_run_until_it_is_excluded(work):
    """The work folder is as the first release left it: only study.json says what was used."""
    for seed, subject in enumerate("ab"):
        write_fif(work.root / f"data/raw/lab/{subject}_1.fif", planted_run(seed, n_trials=20))
    work.cohort("lab", files_cohort())
    work.study(STUDY)
    work.write("results/study/study.json", work.plan().model_dump_json())
    result = work.write("results/study/sessions/lab/leftvsright/sub-b_ses-1_decoding.json", "{}")
    (work.root / "data/raw/lab/b_1.fif").unlink()
    stopped = work.run(check=False)
    assert stopped.returncode == 1 and "data/raw/lab/b_1.fif (subject b" in stopped.stderr
    assert result.exists()
    work.cohort("lab", files_cohort(exclude=[{"subject": "b", "reason": "lost"}]))
    assert "- cohort lab, subject b" in work.run("--until", "plan").stderr
    assert not result.exists()
    shutil.rmtree(work.root / "results")
    assert [session.subject for _, session in work.plan().recordings()] == ["a"]


def test_a_stand_ins_result_never_passes_for_a_recordings(work):
    work.write("data/raw/lab/1_1.fif", "")
    work.cohort("lab", files_cohort())
    work.study(STUDY)
    work.write("results/study/study.json", work.plan().model_dump_json())
    results = work.results()
    ((entry, session),) = results.plan.recordings()
    left_over = results.folder / entry.session_file(session, "decoding.json")
    write_json(left_over, {"inputs": [{"data": "simulated"}]})
    with pytest.raises(UserError, match=r"rests on simulated data.*Delete data/bids/lab,"):
        list(results.session_results("decoding.json"))
