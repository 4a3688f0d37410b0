"""The studies of shipped scores, as `somabci init` gives them."""

import pytest

from somabci.analyses.two_class.accuracy import tables
from somabci.analyses.two_class.reliability import report as reliability
from somabci.cli import run
from tests.support import REPOSITORY, WorkFolder, read_tsv


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    work = WorkFolder(tmp_path_factory.mktemp("work"))
    run.init(work.root)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(work.root)
        made = work.results("eegmmidb-scores")
        tables.write_tables(made)
    return made


def test_the_findings_give_its_means(results):
    sessions = results.table("sessions")
    assert sessions.groupby("person")["arm"].nunique().tolist() == [2] * 23
    page = (REPOSITORY / "docs" / "findings.md").read_text(encoding="utf-8")
    means = sessions.groupby("arm")[["accuracy", "nested_accuracy"]].mean()
    assert [mean for mean in means.to_numpy().flat if f"| {mean:.1f} (" not in page] == []


@pytest.mark.parametrize(
    ("table", "column"), [("band_accuracy", "accuracy"), ("sessions", "nested_accuracy")]
)
def test_it_holds_what_an_independent_implementation_gives(shared, results, table, column):
    expected = read_tsv(shared / "expected" / f"{table}.tsv")
    both = expected.merge(results.table(table), on=["arm", "subject", "band"])
    assert len(both) == len(expected)
    assert both[f"{column}_y"].tolist() == pytest.approx(expected[column].tolist(), abs=0.001)


def test_the_findings_give_what_the_study_of_five_sessions_gives(monkeypatch, work):
    run.init(work.root)
    monkeypatch.chdir(work.root)
    made = work.results("competition-iv-2b-scores")
    tables.write_tables(made)
    reliability.write_tables(made)
    people = made.table("sessions").groupby("person")
    assert people.size().tolist() == [5] * 9
    (row,) = made.table("reliability").itertuples()
    page = (REPOSITORY / "docs" / "findings.md").read_text(encoding="utf-8")
    for cell in (
        f"{people['accuracy'].max().mean():.1f} (",
        f"{people['nested_accuracy'].mean().mean():.1f} (",
        f"{row.icc:.2f} ({row.ci_low:.2f} to {row.ci_high:.2f})",
    ):
        assert f"| {cell}" in page
