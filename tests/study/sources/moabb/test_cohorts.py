"""The cohorts that `add-cohort --moabb` writes, and those that we ship."""

import shutil

import pytest
from typer.testing import CliRunner

from somabci.cli.app import app
from somabci.common.errors import UserError
from tests.support import REPOSITORY


@pytest.fixture
def add(moabb):
    def invoke(*arguments):
        words = ["add-cohort", "public", "--moabb", *arguments]
        return CliRunner().invoke(app, words, catch_exceptions=False).stdout

    return invoke


def test_the_config_holds_what_moabb_states_and_nothing_is_fetched(add, work):
    assert "CC-BY-ND-4.0" in add("BNCI2014_001", "--subjects", "2,5")
    plan = work.plan("public")
    cohort, (entry,) = plan.cohorts["public"], plan.sets
    assert (cohort.license, cohort.mains) == ("CC-BY-ND-4.0", 50)
    assert "doi:10.3389/fnins.2012.00055" in cohort.citation
    assert set(cohort.events) == {"left_hand", "right_hand", "feet", "tongue"}
    assert entry.classes == ("left_hand", "right_hand")
    assert [session.subject for session in entry.sessions] == ["2", "2", "5", "5"]
    assert plan.study.decoding.window == (0, 4)  # MOABB's 2 to 6 s
    assert not (work.root / "data").exists()


@pytest.mark.parametrize(
    ("arguments", "analysis", "classes"),
    [
        (["BNCI2014_002"], "two-class", ("right_hand", "feet")),
        (["AlexMI"], "multi-class", ("right_hand", "feet", "rest")),
        (["Gao2026"], "two-class", ("dog", "bird")),
        (["PhysionetMI", "--events", "up=hands,rest=feet"], "two-class", ("up", "rest")),
    ],
)
def test_the_analysis_follows_the_classes(add, work, arguments, analysis, classes):
    add(*arguments)
    plan = work.plan("public")
    assert (plan.study.analysis, plan.sets[0].classes) == (analysis, classes)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["Cho2017", "--events", "a=left,b=right_hand"], "Did you mean 'left_hand'"),
        (["Cho2017", "--subjects", "53"], "no subject 53"),
        (["Cho2017", "--bids", "folder"], "give either"),
        (["BNCI2022_001"], "only one class"),
    ],
)
def test_a_mistake_writes_nothing(add, work, arguments, message):
    with pytest.raises(UserError, match=message):
        add(*arguments)
    assert not list(work.root.glob("config/*/*.yaml"))


def test_the_shipped_cohorts_agree_with_moabb(moabb, work):
    shutil.copytree(REPOSITORY / "config", work.root / "config", dirs_exist_ok=True)
    plan = work.plan("moabb-left-right")
    assert len(plan.cohorts) == 9
    for cohort in plan.cohorts.values():
        dataset = getattr(moabb.datasets, cohort.source.dataset)()
        assert cohort.license == dataset.metadata.documentation.license
        assert cohort.citation.endswith(dataset.doi)
        assert {marker for (marker,) in cohort.markers("0").values()} <= set(dataset.event_id)
        assert plan.study.decoding.window[1] <= dataset.interval[1] - dataset.interval[0]
