import json
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from somabci.common.checksums import Checksums
from somabci.common.errors import UserError
from somabci.common.labels import label
from somabci.pipeline.steps.study import open_results
from tests.pipeline.damages import DAMAGES
from tests.support import tiny_cohort


def test_text_survives_a_table_and_starts_no_formula(work):
    work.cohort("lab", tiny_cohort("a"))
    work.study({"arms": {"a": [{"cohort": "lab"}]}})
    work.write("out/study.json", work.plan().model_dump_json())
    results = open_results(work.root / "out")
    names = ["007", "NA", "n/a", "=1+1", "-x", "'q", 'a"b\tc', "é"]
    results.write_table("t", pd.DataFrame({"subject": names, "x": -1.5}), "", {"x": "x"})
    assert results.table("t").to_dict("list") == {
        "subject": names,
        "x": [-1.5] * 8,
        "data": ["simulated"] * 8,
    }
    lines = results.table_path("t").read_text(encoding="utf-8").splitlines()
    assert not any(line.startswith(("=", "-")) for line in lines)


@given(st.sets(st.text("aA1-_/. é$", min_size=1, max_size=4), max_size=30))
def test_labels_are_alphanumeric_and_distinct(ids):
    labels = {label(text) for text in ids}
    assert len(labels) == len(ids)
    assert all(text.isascii() and text.isalnum() for text in labels)


def test_rows_that_do_not_say_what_they_rest_on_are_marked(work):
    work.cohort("lab", tiny_cohort(["1"]))
    work.study({"arms": {"A": [{"cohort": "lab"}]}})
    work.write("results/study/study.json", work.plan().model_dump_json())
    panels = pd.DataFrame({"data": ["simulated", None]})
    assert work.results().marked(panels)["data"].tolist() == ["simulated"] * 2


@pytest.fixture
def stored(work):
    work.cohort("lab", tiny_cohort("a"))
    work.study({"arms": {"a": [{"cohort": "lab"}]}})
    work.write("results/study/study.json", work.plan().model_dump_json())
    frame = pd.DataFrame({"subject": list("abcdef"), "x": range(70, 76)})
    work.results().write_table("t", frame, "", {"x": "x"})
    return work.root / "results/study"


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        *(("tables/t.tsv", damage) for damage in DAMAGES),
        *((name, d) for name in ("tables/t.json", "study.json") for d in DAMAGES if d != "changed"),
    ],
)
def test_a_damaged_file_is_refused_by_name_when_it_is_read(stored, name, damage):
    DAMAGES[damage](stored / name)
    with pytest.raises(UserError, match=f"{name}: (damaged|not found).*Run its study again"):
        open_results(stored).table("t")


@pytest.mark.parametrize("kept_bytes", [0, 8, -4])
def test_a_cut_table_of_the_first_release_is_refused_too(stored, kept_bytes):
    sidecar, table = stored / "tables/t.json", stored / "tables/t.tsv"
    sidecar.write_text(json.dumps({"columns": json.loads(sidecar.read_text())["columns"]}))
    assert len(open_results(stored).table("t")) == 6
    table.write_bytes(table.read_bytes()[:kept_bytes])
    with pytest.raises(UserError, match=r"t\.tsv: damaged"):
        open_results(stored).table("t")


def test_an_edited_plan_is_refused_in_its_work_folder(stored, work, monkeypatch):
    monkeypatch.chdir(work.root)
    plan = Path("results/study/study.json")
    Checksums(plan).record()
    plan.write_text(plan.read_text().replace('"simulated","sessions"', '"recorded","sessions"'))
    with pytest.raises(UserError, match=r"study\.json: damaged or changed"):
        open_results(plan.parent)
