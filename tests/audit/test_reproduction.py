"""Only the paper's own cohorts can reproduce a claim."""

from pathlib import Path

import pandas as pd
import pytest

from somabci.analyses.registry import MODELS, sections_of
from somabci.audit import with_results
from somabci.audit.claims_files import claims_of_study
from somabci.audit.page import chapter
from somabci.audit.paper import Paper
from somabci.audit.with_results import audit_with_results
from somabci.common.storage import write_text
from tests.support import WorkFolder, tiny_cohort

CLAIMS = """
cohorts: {A: {one: 3, two: 2}, B: {three: 2}}
claims:
  mean: {says: s, at: p, printed: 70.4 ± 10.0,
    data: {table: people, column: accuracy, arm: A, take: mean, within: 0.5}}
  far: {says: s, at: p, printed: 70.6,
    data: {table: people, column: accuracy, arm: A, take: mean, within: 0.5}}
  usable: {says: s, at: p, printed: 3,
    data: {table: people, column: accuracy, arm: A, where: {accuracy: ">=70"}, take: count}}
  typo: {says: s, at: p, printed: 3, sum: [2, 2],
    data: {table: people, column: accuracy, arm: A, where: {accuracy: ">=70"}, take: count}}
  other-arm: {says: s, at: p, printed: 90,
    data: {table: people, column: accuracy, arm: B, take: max}}
  p: {says: s, at: p, printed: <0.05, data: {table: tests, column: p, provided: {effect: ">0"}}}
  reversed: {says: s, at: p, printed: <0.05,
    data: {table: tests, column: p, provided: {effect: <0}}}
  no-table: {says: s, at: p, printed: 1, data: {table: absent, column: p}}
  no-column: {says: s, at: p, printed: 1, data: {table: tests, column: absent}}
  no-row: {says: s, at: p, printed: 1, data: {table: tests, column: p, where: {effect: 7}}}
  no-value: {says: s, at: p, printed: 1, data: {table: tests, column: empty}}
  many-rows: {says: s, at: p, printed: 1, data: {table: people, column: accuracy}}
"""
ARMS = {"A": [{"cohort": "one"}, {"cohort": "two"}], "B": [{"cohort": "three"}]}
TABLES = {
    "people": pd.DataFrame({"arm": list("AAAAABB"), "accuracy": [60, 60, 70, 80, 80, 50, 90]}),
    "tests": pd.DataFrame({"p": [0.01], "effect": [2.5], "empty": [float("nan")]}),
}


@pytest.fixture
def work(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    work = WorkFolder(tmp_path)
    work.write("config/claims/study.yaml", CLAIMS)
    work.study({"arms": ARMS})
    for name, size in (("one", 3), ("two", 2), ("three", 2), ("lab", 2)):
        supply(work, name, size)
    return work


def supply(work, cohort, size):
    rows = "".join(f"{cohort}{index},75,120\n" for index in range(size))
    work.write(f"{cohort}.csv", "subject,accuracy,n_trials\n" + rows)
    work.cohort(cohort, {"source": {"kind": "scores", "path": f"{cohort}.csv"}})


def withhold(work, cohort, size):
    simulated = tiny_cohort(map(str, range(size)))
    source = {"kind": "files", "pattern": f"data/raw/{cohort}/{{subject}}.edf"}
    work.cohort(cohort, simulated | {"source": source, "stand_in": simulated["source"]})


def audited(work, name="study"):
    results = work.results(name)
    write_text(results.folder / "study.json", work.plan(name).model_dump_json())
    for table, frame in TABLES.items():
        results.write_table(table, frame, "", dict.fromkeys(frame, ""))
    with_results.write_tables(results, claims_of_study(Path(), name))
    return results.table("audit").set_index("claim")


def recomputed(findings):
    return set(findings.index[findings["verdict"].isin(["reproduced", "differs"])])


def test_the_papers_own_cohorts_decide(work):
    findings = audited(work)
    assert findings["verdict"].to_dict() == {
        **dict.fromkeys(["mean", "mean.sd", "usable", "other-arm", "p"], "reproduced"),
        **dict.fromkeys(["far", "reversed"], "differs"),
        **dict.fromkeys(["no-table", "no-column", "no-row", "no-value", "many-rows"], "needs-data"),
        "typo": "inconsistent",
    }
    assert "70.00 in people.tsv (tolerance: rounding + 0.5)" in findings.loc["far", "reason"]
    assert "effect is 2.5, not <0" in findings.loc["reversed", "reason"]
    assert "5 of 7 claims" in chapter(work.results()).headline[0]
    again = audit_with_results(
        Paper(Path("config/claims/study.yaml")), work.results().folder, MODELS
    )
    assert [finding.verdict for finding in again] == list(findings["verdict"])


MORE = """
  heads: {says: s, at: p, printed: 5, data: {table: people, column: accuracy, arm: A, take: count}}
  other-heads: {says: s, at: p, printed: 6,
    data: {table: people, column: accuracy, arm: A, take: count}}
  setting: {says: s, at: p, printed: 2.5, data: {table: tests, column: effect, result: false}}
  backed: {says: s, at: p, printed: 2.5, data: {table: tests, column: effect, requires: mean}}
  alone: {says: s, at: p, printed: 2.5, data: {table: tests, column: effect, requires: [p, far]}}
"""


def test_only_results_that_others_back_are_reproduced(work):
    work.write("config/claims/study.yaml", CLAIMS + MORE)
    findings = audited(work)
    verdicts = findings.loc[["heads", "other-heads", "setting", "backed", "alone"], "verdict"]
    assert list(verdicts) == ["consistent", "needs-data", "consistent", "reproduced", "needs-data"]
    assert findings.loc["alone", "reason"].endswith("as others are not: far.")


def test_an_arm_whose_headline_differs_reproduces_nothing(work):
    headline = "headlines: {A: {accuracy: far, people: 5, choices: 2}}"
    work.write("config/claims/study.yaml", CLAIMS + headline)
    findings = audited(work)
    assert list(findings.index[findings["verdict"] == "reproduced"]) == ["other-arm"]


def test_an_audit_that_was_stored_without_quotes_gives_its_chapter(work):
    stored = audited(work).reset_index().drop(columns=["quote", "data"])
    work.results().write_table("audit", stored, "", dict.fromkeys(stored, ""))
    assert "5 of 7 claims" in chapter(work.results()).headline[0]


def test_stand_ins_never_do(work):
    for name, size in (("one", 3), ("two", 2), ("three", 2)):
        withhold(work, name, size)
    findings = audited(work)
    assert not recomputed(findings)
    assert "simulated" in findings.loc["mean", "reason"]
    assert not chapter(work.results()).headline


def test_nor_do_their_tables_beside_a_newer_plan(work):
    audited(work)
    sidecar = work.results().table_path("people").with_suffix(".json")
    sidecar.write_text(sidecar.read_text().replace('"data": "scores"', '"data": "simulated"'))
    findings = audit_with_results(
        Paper(Path("config/claims/study.yaml")), work.results().folder, MODELS
    )
    assert {f.claim for f in findings if f.verdict == "reproduced"} == {"p"}


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda work: withhold(work, "two", 2), "lacks the paper's two"),
        (lambda work: supply(work, "two", 1), "two has 1 session, and the paper's has 2"),
        (
            lambda work: work.study({"arms": ARMS | {"A": [*ARMS["A"], {"cohort": "lab"}]}}),
            "has sets that the paper does not",
        ),
    ],
)
def test_an_arm_that_is_not_whole_leaves_the_other_to_be_judged(work, change, reason):
    change(work)
    findings = audited(work)
    assert recomputed(findings) == {"other-arm"}
    assert reason in findings.loc["mean", "reason"]
    assert reason in findings.loc["p", "reason"]


def test_a_lab_that_reuses_the_name_reproduces_nothing(work):
    work.study({"arms": {"B": [{"cohort": "lab"}]}})
    assert not recomputed(audited(work))
    assert not chapter(work.results()).findings


def test_an_heir_shows_the_claims_and_a_sample_never_reproduces_them(work):
    work.study({"extends": "study"}, "heir")
    work.study({"extends": "heir", "sample": {"per_set": 9}}, "sample")
    assert "mean" in recomputed(audited(work, "heir"))
    assert not recomputed(audited(work, "sample"))


def test_a_study_without_a_paper_has_no_audit(work):
    work.study({"arms": ARMS}, "plain")
    for name, expected in (("study", True), ("plain", False)):
        assert any("audit" in part.tables for part in sections_of(work.plan(name))) == expected
