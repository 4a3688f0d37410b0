"""The shipped two-class claims, against a table of scores with the paper's roster."""

import shutil

import numpy as np
import pandas as pd
import pytest

from somabci.analyses.cued.settings import Decoding
from somabci.analyses.two_class.accuracy import statistics, tables
from somabci.audit import with_results
from somabci.audit.paper import Paper
from somabci.common.storage import write_text
from tests.support import REPOSITORY, WorkFolder

CLAIMS = REPOSITORY / "config" / "claims" / "ss-mi.yaml"


def audited(work, people):
    """`people(arm, n)` gives each person's accuracy, the same in all their sessions and bands."""
    shutil.copytree(REPOSITORY / "config", work.root / "config", dirs_exist_ok=True)
    rows = [
        (entry.cohort, entry.arm, session.subject, band)
        for entry, session in work.plan("ss-mi").recordings()
        for band in Decoding().bands
    ]
    scores = pd.DataFrame(rows, columns=["cohort", "arm", "subject", "band"])
    for arm, own in scores.groupby("arm"):
        person, names = pd.factorize(own["subject"])
        scores.loc[own.index, "accuracy"] = people(arm, len(names))[person]
    scores["accuracy"] -= np.random.default_rng(0).uniform(0, 0.05, len(scores))
    for name, own in scores.groupby("cohort"):
        work.write(f"{name}.csv", own.drop(columns="cohort").to_csv(index=False))
        source = {"kind": "scores", "path": f"{name}.csv", "n_trials": 120}
        work.cohort(name, {"source": source, "population": "paper"})
    results = work.results("ss-mi")
    write_text(results.folder / "study.json", work.plan("ss-mi").model_dump_json())
    tables.write_tables(results)
    statistics.write_tables(results)
    with_results.write_tables(results, CLAIMS)
    return scores, results.table("audit").set_index("claim")


@pytest.fixture
def work(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return WorkFolder(tmp_path)


def test_random_scores_settle_the_bound_claims_and_reproduce_none(work):
    rng = np.random.default_rng(0)
    scores, findings = audited(work, lambda arm, n: rng.uniform(50, 100, n))

    assert "reproduced" not in set(findings["verdict"])
    assert findings["reason"].str.contains("may be chance").any()
    sizes = ["ss-people", "mi-people", "both", "ss-sessions", "mi-sessions", "chance"]
    assert set(findings.loc[sizes, "verdict"]) == {"consistent"}
    best = scores[scores["arm"] == "SS"].groupby("subject")["accuracy"].max()
    for claim, value in (("ss-accuracy", best.mean()), ("ss-accuracy.sd", best.std())):
        assert findings.loc[claim, "verdict"] == "differs"
        assert float(findings.loc[claim, "recomputed"]) == pytest.approx(value, abs=0.005)
    assert findings.loc["figure1b.B", "verdict"] == "inconsistent"

    bound = findings.loc[[entry.id for entry in Paper(CLAIMS).entries.values() if entry.data]]
    open_ = bound.index[bound["reason"].str.contains("Not compared with data")]
    assert {claim.rpartition(".")[2] for claim in open_} <= {"channels", "runs"}


def test_scores_like_the_papers_reproduce_their_arm(work):
    like_figure1d = np.repeat([58.0, 66, 76, 86, 94], [1, 13, 15, 18, 10])
    _, findings = audited(
        work, lambda arm, n: like_figure1d if arm == "SS" else np.linspace(50, 70, n)
    )
    reproduced = set(findings.index[findings["verdict"] == "reproduced"])
    assert {
        "ss-accuracy",
        "ss-accuracy.sd",
        "ss-usable",
        "ss-illiteracy",
        "figure1d.A",
    } <= reproduced
    assert findings.loc["mi-accuracy", "verdict"] == "differs"
