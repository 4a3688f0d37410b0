"""The shipped two-class claims, against a table of scores with the paper's roster."""

import shutil

import numpy as np
import pandas as pd
import pytest

from somabci.analyses.cued_trials.decoding_settings import Decoding
from somabci.analyses.two_class import summary_tables, tables
from somabci.audit import study_audit
from somabci.audit.paper import Paper
from somabci.common.storage import write_text
from tests.support import REPOSITORY, WorkFolder

CLAIMS = REPOSITORY / "config" / "claims" / "ss-mi.yaml"


def supply_scores(work):
    """Noise around 60 %, far from anything that the paper prints."""
    shutil.copytree(REPOSITORY / "config", work.root / "config", dirs_exist_ok=True)
    plan = work.plan("ss-mi")
    rows = [
        (entry.cohort, entry.arm, session.subject, band)
        for entry, session in plan.recordings()
        for band in Decoding().bands
    ]
    scores = pd.DataFrame(rows, columns=["cohort", "arm", "subject", "band"])
    scores["accuracy"] = np.random.default_rng(0).normal(60, 4, len(scores)).round(2)
    for name, own in scores.groupby("cohort"):
        work.write(f"{name}.csv", own.drop(columns="cohort").to_csv(index=False))
        source = {"kind": "scores", "path": f"{name}.csv", "n_trials": 120}
        work.cohort(name, {"source": source, "population": "paper"})
    return scores


def test_scores_settle_the_bound_claims(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    work = WorkFolder(tmp_path)
    scores, results = supply_scores(work), work.results("ss-mi")
    write_text(results.folder / "study.json", work.plan("ss-mi").model_dump_json())
    tables.run(results)
    summary_tables.run(results)
    study_audit.run(results, CLAIMS)
    findings = results.table("audit").set_index("claim")

    sizes = ["ss-people", "mi-people", "both", "ss-sessions", "mi-sessions", "chance"]
    assert set(findings.loc[sizes, "verdict"]) == {"consistent"}
    best = scores[scores["arm"] == "SS"].groupby("subject")["accuracy"].max()
    for claim, value in (("ss-accuracy", best.mean()), ("ss-accuracy.sd", best.std())):
        assert findings.loc[claim, "verdict"] == "differs"
        assert float(findings.loc[claim, "recomputed"]) == pytest.approx(value, abs=0.005)
    assert findings.loc["figure1b.B", "verdict"] == "inconsistent"

    bound = findings.loc[[entry.id for entry in Paper(CLAIMS).entries.values() if entry.data]]
    open_ = bound.index[bound["reason"].str.contains("Not compared with data")]
    assert {claim.rpartition(".")[2] for claim in open_} <= {"channels", "runs", "trials"}
