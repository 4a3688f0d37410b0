"""A lab's files in the workflow: odd paths, trouble that only a job finds, and stale results."""

import os
import shutil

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
    work.cohort("lab", files_cohort())
    work.study(STUDY)
    said = work.run("--cores", 1, "--until", "decode", check=False).stderr
    assert "{x} $(y)'_1.fif: NaN" in said and "exclude:" in said
    assert "CalledProcessError" not in said and "Error in rule" not in said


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
