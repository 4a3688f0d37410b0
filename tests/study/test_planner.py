import shutil

import pytest

from somabci.common.errors import UserError
from tests.support import REPOSITORY, tiny_cohort


@pytest.fixture
def paper(work):
    shutil.copytree(REPOSITORY / "config", work.root / "config", dirs_exist_ok=True)
    return work


def people(plan, arm):
    return {session.person for entry, session in plan.recordings() if entry.arm == arm}


def test_stand_ins_have_the_papers_design(paper):
    plan = paper.plan("ss-mi")
    assert plan.data == "simulated"
    assert [len(entry.sessions) for entry in plan.sets] == [31, 20, 16, 13, 38, 12, 13]
    assert len({session.bids_folder for _, session in plan.recordings()}) == 130
    ss, mi = people(plan, "SS"), people(plan, "MI")
    assert (len(ss), len(mi), len(ss & mi)) == (57, 43, 24)


def test_the_quick_study_has_every_set_and_six_people_in_both_arms(paper):
    plan = paper.plan("ss-mi-quick")
    assert [3 <= len(entry.sessions) <= 9 for entry in plan.sets] == [True] * 7
    assert len(people(plan, "SS") & people(plan, "MI")) >= 6


def test_files_replace_every_stand_in(paper):
    for name in ("P_1_10.vhdr", "P_1_10.eeg", "P_1_2.edf", ".DS_Store", "README.txt"):
        paper.write(f"data/raw/ss-3/{name}", "")
    plan = paper.plan("ss-mi")
    ((_, session),) = plan.recordings()
    assert (plan.data, session.subject) == ("recorded", "P_1")
    assert [run.run for run in session.runs] == ["2", "10"]
    assert plan.missing_cohorts == ("ss-1", "ss-2", "ss-mi-hybrid", "mi-1", "mi-2")


def test_a_file_that_fits_no_pattern_is_never_a_reason_to_simulate(paper):
    paper.write("data/raw/ss-1/anna.cnt", "")
    with pytest.raises(UserError, match=r"anna\.cnt: no match for the pattern"):
        paper.plan("ss-mi")


def test_simulated_and_recorded_cohorts_are_never_pooled(paper):
    paper.write("data/raw/ss-1/a_1.cnt", "")
    paper.cohort("made-up", tiny_cohort("a"))
    paper.study({"arms": {"a": [{"cohort": "ss-1"}, {"cohort": "made-up"}]}})
    with pytest.raises(UserError, match="'made-up' is simulated and others are not"):
        paper.plan()


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ([{"cohort": "ss1"}], "Did you mean 'ss-1'"),
        ([{"cohort": "ss-1", "classes": ["SS-L", "SSR"]}], "no class 'SSR'"),
        ([{"cohort": "ss-2"}], "needs two classes, not 4"),
        ([{"cohort": "ss-1"}, {"cohort": "ss-1"}], "entered twice"),
    ],
)
def test_mistakes_in_a_study(paper, entries, message):
    paper.study({"arms": {"a": entries}})
    with pytest.raises(UserError, match=message):
        paper.plan()
