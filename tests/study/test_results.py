import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from somabci.common.labels import label
from somabci.pipeline.steps.study_step import open_results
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
