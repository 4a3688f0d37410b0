import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from typer.testing import CliRunner

import somabci
from somabci.cli.app import app


@pytest.fixture(scope="module")
def scores():
    accuracy = np.random.default_rng(0).uniform(55, 95, 16)
    subjects = [f"{number:03d}" for number in range(1, 9)] * 2
    arms = np.repeat(["<b>touch</b>", "imagery"], 8)
    return pd.DataFrame({"subject": subjects, "arm": arms, "accuracy": accuracy})


@pytest.fixture(scope="module")
def results(scores):
    return somabci.analyse_scores(scores, n_trials=80)


def test_a_frame_gives_the_means_and_the_paired_test(scores, results):
    by_arm = scores.groupby("arm", sort=False)["accuracy"]
    np.testing.assert_allclose(results.table("summary")["mean"].unique(), by_arm.mean())
    paired = stats.ttest_rel(*(values for _, values in by_arm))
    assert np.isclose(results.table("statistics")["p"], paired.pvalue).any()
    assert results.table("sessions")["subject"].tolist() == scores["subject"].tolist()
    assert (results.folder, results.data) == (None, "scores")


def test_a_frame_gives_the_tables_of_the_command_which_load_again(scores, results, tmp_path):
    scores.to_csv(tmp_path / "s.csv", index=False)
    words = ["stats", f"{tmp_path}/s.csv", f"--out={tmp_path}/out", "--tables-only"]
    printed = CliRunner().invoke(app, [*words, "--n-trials=80"], catch_exceptions=False).stdout
    loaded = somabci.load_results(str(tmp_path / "out"))
    assert loaded.table_names == results.table_names
    for name in set(loaded.table_names) - {"score_notes"}:  # which name the file
        pd.testing.assert_frame_equal(loaded.table(name), results.table(name))
    assert loaded.headline == results.headline
    assert printed.startswith("\n".join(results.headline))
    for path in (tmp_path / "out/tables").glob("statistics.*"):  # as if an earlier release had none
        path.unlink()
    assert somabci.load_results(tmp_path / "out").table("summary").equals(results.table("summary"))


def test_results_are_shown_as_text_and_can_be_pickled(results):
    again = pickle.loads(pickle.dumps(results))
    assert "<b>touch</b>" in repr(again)
    assert "&lt;b&gt;touch" in again._repr_html_()
    assert "<b>" not in again._repr_html_()
    del again.table("summary")["mean"]
    pd.testing.assert_frame_equal(again.table("summary"), results.table("summary"))
    with pytest.raises(somabci.UserError, match="Did you mean 'summary'"):
        results.table("sumary")


@pytest.mark.parametrize(
    "reshape",
    [
        lambda long: long.set_index(["subject", "arm"])["accuracy"],
        lambda long: long.set_index("subject", drop=False),
        lambda long: long.set_axis(np.arange(16) * 3).astype({"arm": "category"}),
        lambda long: long.pivot(index="subject", columns="arm", values=["accuracy"]),
        lambda long: (
            long.pivot(index="subject", columns="arm").rename_axis(None).add_prefix("S", 0)
        ),
    ],
)
def test_any_index_is_understood_and_the_frame_is_not_changed(scores, results, reshape):
    table = reshape(scores)
    before = table.copy()
    found = somabci.analyse_scores(table, arms=["<b>touch</b>", "imagery"], n_trials=80)
    pd.testing.assert_frame_equal(found.table("summary"), results.table("summary"))
    assert table.equals(before)


def test_rows_are_chosen_by_a_number_and_notes_are_logged(scores, caplog):
    found = somabci.analyse_scores(scores.assign(site=[1, 2] * 8), where={"site": 2})
    assert set(found.table("sessions")["subject"]) == {"002", "004", "006", "008"}
    assert found.notes
    assert [own.message for own in caplog.records if own.name == "somabci"] == found.notes


def test_an_error_names_the_frame_and_its_row(scores):
    broken = scores.astype(object)
    broken.loc[3, "accuracy"] = "high"
    with pytest.raises(somabci.UserError, match=r"^DataFrame, row 5: 'high'") as caught:
        somabci.analyse_scores(broken)
    assert "row 2 is table.iloc[0]" in caught.value.__notes__[0]


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ({"subject": [1], "accuracy": [70]}, {}, "is of type dict"),
        (np.ones((3, 2)), {}, "is of type ndarray"),
        ([], {}, "is empty"),
        (pd.DataFrame(), {}, "DataFrame: no header row"),
        ("absent.csv", {}, "absent.csv: cannot be read"),
        ("absent.csv", {"metric": "f1"}, "metric: .*'f1'"),
        ("absent.csv", {"columns": "subject=ID"}, "columns: .*dictionary"),
    ],
)
def test_wrong_arguments(table, options, message):
    with pytest.raises(somabci.UserError, match=message):
        somabci.analyse_scores(table, **options)
