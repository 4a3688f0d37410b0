import json
import pickle
import shutil

import pytest

import somabci
from tests.support import REPOSITORY


@pytest.fixture
def stored(tmp_path):
    """A work folder with results as the first release wrote them."""
    folder = tmp_path / "results/first"
    (folder / "tables").mkdir(parents=True)
    shutil.copy(REPOSITORY / "tests/released/study-format-1.json", folder / "study.json")
    (folder / "tables/sessions.tsv").write_text("subject\taccuracy\n007\t71.5\n")
    (folder / "tables/my_notes.tsv").write_text("mine\n")
    columns = {"subject": {"type": "text"}, "accuracy": {"type": "number"}}
    (folder / "tables/sessions.json").write_text(json.dumps({"format": 1, "columns": columns}))
    (folder / "headline.json").write_text(json.dumps({"opening": ["One."], "headline": ["Two."]}))
    return folder


def test_stored_results_open_and_stay_open_in_another_folder(stored, monkeypatch):
    monkeypatch.chdir(stored.parent)
    results = pickle.loads(pickle.dumps(somabci.load_results("first")))
    monkeypatch.chdir(stored)
    assert results.table("sessions").to_numpy().tolist() == [["007", 71.5]]
    assert (results.table_names, results.cautions) == (["sessions"], [])
    assert results._repr_html_().count(results.headline[0]) == 1
    assert results.headline[0].startswith("SIMULATED")
    assert results.headline[1:] == ["One.", "Two."]


def test_an_unfinished_run_and_a_damaged_table_are_named(stored):
    (stored / "headline.json").unlink()
    (stored / "tables/sessions.tsv").write_text("subject\taccuracy\n007")
    results = somabci.load_results(stored)
    assert "did not finish" in repr(results)
    with pytest.raises(somabci.UserError, match=r"sessions\.tsv: damaged"):
        results.table("sessions")


def test_a_work_folder_gets_the_list_of_its_studies(stored, tmp_path):
    with pytest.raises(somabci.UserError, match=r"Give one study's folder of results: .*first\."):
        somabci.load_results(tmp_path)
    with pytest.raises(somabci.UserError, match="absent: does not exist"):
        somabci.load_results(tmp_path / "absent")
