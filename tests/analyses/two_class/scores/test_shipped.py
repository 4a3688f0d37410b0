"""The study eegmmidb-scores, as `somabci init` gives it."""

import pytest

from somabci.analyses.two_class.accuracy import tables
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
