"""Ids that would name one file on Windows and macOS."""

import pytest

from somabci.cli.onboarding.new_cohort import NewCohort
from somabci.common.errors import UserError
from tests.support import files_cohort, tiny_cohort

ARMS = {"arms": {"a": [{"cohort": "lab"}]}}
PATTERN = "data/raw/{subject}_{session}_{run}.fif"


@pytest.mark.parametrize(
    ("other", "found", "exclusion"),
    [
        ("S1_post_b", "subjects 'S1' and 's1'", {"subject": "S1"}),
        ("s1_Pre_b", "sessions 'Pre' and 'pre'", {"subject": "s1", "session": "Pre"}),
        ("s2_Pre_b", "sessions 'pre' and 'Pre'", {"subject": "s2"}),
        ("s1_pre_A", "runs 'A' and 'a'", {"subject": "s1", "run": "A"}),
    ],
)
def test_recordings_are_refused_until_one_is_excluded(work, other, found, exclusion):
    for name in ("s1_pre_a", other):
        work.write(f"data/raw/{name}.fif", "")
    work.cohort("lab", files_cohort(PATTERN))
    work.study(ARMS)
    with pytest.raises(UserError, match=f"lab.yaml.*the {found} differ only in upper and lower"):
        work.plan()
    work.cohort("lab", files_cohort(PATTERN, exclude=[exclusion | {"reason": "a copy"}]))
    assert [len(session.runs) for _, session in work.plan().recordings()] == [1]


def test_cohorts_and_studies(work):
    work.cohort("lab", tiny_cohort("a"))
    work.study(ARMS)
    with pytest.raises(UserError, match="cohorts 'lab' and 'LAB'"):
        NewCohort(work.root, "LAB", {})
    work.cohort("Lab", tiny_cohort("a"))
    with pytest.raises(UserError, match="cohorts 'Lab' and 'lab'"):
        work.plan()
    work.study(ARMS, "Study")
    with pytest.raises(UserError, match="studies 'Study' and 'study'"):
        work.plan()


@pytest.mark.parametrize(
    ("arm", "first", "found"), [("A", "c", "arms 'a' and 'A'"), ("b", "L", "classes 'lvsr' and")]
)
def test_arms_and_classes(work, arm, first, found):
    work.write("data/raw/s1_pre_a.fif", "")
    work.cohort("lab", files_cohort(PATTERN, events={"l": 1, "r": 2, first: 3}))
    sets = [[{"cohort": "lab", "classes": [name, "r"]}] for name in ("l", first)]
    work.study({"arms": dict(zip(("a", arm), sets, strict=True))})
    with pytest.raises(UserError, match=found):
        work.plan()
