"""Who is in a cohort: exclusions, participants tables, BIDS sources, and whose folder is whose."""

import json
import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

from somabci.common.errors import UserError
from somabci.common.labels import label
from somabci.study.bids_dataset import write_dataset
from somabci.study.conversion import Conversion, stamp
from somabci.study.sessions import Session
from tests.support import files_cohort


@pytest.fixture
def lab(work):
    for name in ("007_1", "007_2", "7_1"):
        work.write(f"data/raw/lab/{name}.fif", name)
    work.study({"arms": {"A": [{"cohort": "lab"}]}})

    def sessions(**keys):
        work.cohort("lab", files_cohort(**keys))
        return work.plan().sets[0].sessions

    return sessions


def runs_of(sessions):
    return {session.subject: [run.run for run in session.runs] for session in sessions}


@pytest.mark.parametrize(
    ("entry", "kept"),
    [
        ({"subject": "007"}, {"7": ["1"]}),
        ({"subject": "007", "run": "1"}, {"007": ["2"], "7": ["1"]}),
        ({"subject": "7", "session": "1", "run": "1"}, {"007": ["1", "2"]}),
    ],
)
def test_exclusions(lab, entry, kept):
    assert runs_of(lab(exclude=[entry | {"reason": "noisy"}])) == kept


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ([{"subject": "07", "reason": "x"}], "subject '07', but there is none"),
        ([{"subject": "7", "run": "2", "reason": "x"}], "run '2' of subject '7'"),
        ([{"subject": "7"}], "reason' is missing"),
        ([{"subject": s, "reason": "x"} for s in ("7", "007")], "leaves no session"),
    ],
)
def test_wrong_exclusions(lab, entries, message):
    with pytest.raises(UserError, match=message):
        lab(exclude=entries)


def test_a_participants_table_reaches_bids_without_names(lab, work):
    table = "Name;Subject;Born;Age;Sex;Hand\nAda X;007;1990-01-02;31,5;female;R\nBo Y;7;;n/a;M;\n"
    sessions = lab(participants=str(work.write("data/raw/lab/people.csv", table)))
    write_dataset(work.root / "out", work.plan().cohorts["lab"], "recorded", sessions)
    assert (work.root / "out/participants.tsv").read_text().splitlines() == [
        "participant_id\tsource_id\tage\tsex\thandedness",
        "sub-007\t007\t31.5\tF\tR",
        "sub-7\t7\tn/a\tM\tn/a",
    ]
    assert "Ada" not in work.plan().model_dump_json()


def test_a_person_column_links_cohorts(lab, work):
    work.write("a.csv", "subject,person\n007,P1\n7,P2\n")
    work.write("b.csv", "subject,person\nx,P2\n")
    work.write("elsewhere/x.fif", "")
    work.cohort("other", files_cohort("elsewhere/{subject}.fif", participants="b.csv"))
    work.study({"arms": {"A": [{"cohort": "lab"}], "B": [{"cohort": "other"}]}})
    first, second = lab(participants="a.csv")
    assert first.person != second.person == work.plan().sets[1].sessions[0].person


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("subject,age\n7,30\n", "no row for subject 007"),
        ("subject,age\n7,30\n007,1990\n", "row 3: 1990 is no age"),
        ("subject,sex\n7,1\n007,F\n", "row 2: '1' under 'sex'"),
        ("subject,age\n7,30\n007,31\n7,32\n", "row 4: subject '7' is in row 2 too"),
    ],
)
def test_wrong_participants_tables(lab, work, table, message):
    work.write("people.csv", table)
    with pytest.raises(UserError, match=message):
        lab(participants="people.csv")


def test_describing_or_excluding_others_converts_nothing_again(lab, work):
    def job(**keys):
        session = lab(**keys)[0]
        return Conversion.of(work.plan().cohorts["lab"], session)

    work.write("people.csv", "subject,age,person\n7,30,a\n007,31,b\n")
    others = [{"subject": "7", "reason": "x"}]
    assert job() == job(participants="people.csv", exclude=others, title="New", population="p")
    assert job() != job(mains=50)


def test_paperwork_may_lie_among_recordings_but_a_misnamed_one_may_not(lab, work):
    work.write("data/raw/lab/notes.txt", "")
    assert len(lab()) == 2
    work.write("data/raw/lab/8-1.fif", "")
    with pytest.raises(UserError, match=r"8-1\.fif: no match"):
        lab()


@pytest.mark.parametrize(
    "file", ["dataset_description.json", "sub-01/eeg/sub-01_eeg.edf", "sub-01/ses-1/anat/t1.nii"]
)
def test_a_users_files_in_our_bids_folder_stop_the_run(lab, work, file):
    work.write(f"data/bids/lab/{file}", "{}")
    with pytest.raises(UserError, match="which somabci rewrites"):
        lab()


@pytest.fixture
def dataset(work):
    work.write("theirs/dataset_description.json", "{}")
    work.write("theirs/participants.tsv", "participant_id\tage\tsex\nsub-01\t20-25\tF\n")
    for name in ("01_task-mi_run-10", "01_task-mi_run-2", "01_task-rest", "02_ses-b_task-mi"):
        folder = "sub-02/ses-b" if "ses" in name else "sub-01"
        for suffix in ("edf", "json"):
            work.write(f"theirs/{folder}/eeg/sub-{name}_eeg.{suffix}", "")
    work.study({"arms": {"A": [{"cohort": "lab"}]}})

    def plan(**keys):
        work.cohort("lab", files_cohort(source={"kind": "bids", "root": "theirs", **keys}))
        return work.plan()

    return plan


def test_a_bids_source(dataset):
    first, second = dataset(task="mi").sets[0].sessions
    assert runs_of([first, second]) == {"01": ["2", "10"], "02": ["1"]}
    assert (first.participant.age, first.participant.sex, second.session) == (None, "F", "b")
    assert runs_of(dataset(task=["mi", "rest"]).sets[0].sessions)["01"] == ["mi-2", "mi-10", "rest"]
    with pytest.raises(UserError, match="has the tasks mi, rest"):
        dataset()


def test_a_simulated_data_set_stays_simulated_as_a_source(dataset, work):
    stem = "theirs/sub-03/eeg/sub-03_task-mi_eeg"
    work.write(f"{stem}.vhdr", "")
    work.write(f"{stem}.json", json.dumps({"SomaBCI": {"data": "simulated"}}))
    assert dataset(task="mi", subjects=["03"]).data == "simulated"
    with pytest.raises(UserError, match="never pooled"):
        dataset(task="mi")
    work.cohort("lab", files_cohort("theirs/sub-{subject}/eeg/*.vhdr"))
    assert work.plan().data == "simulated"


@pytest.mark.parametrize("hint", ["another pattern", "linked folder", "broken link"])
def test_a_hint_of_recordings_is_never_a_reason_to_simulate(work, hint):
    work.study({"arms": {"A": [{"cohort": "lab"}]}})
    work.cohort("lab", files_cohort(stand_in={"subjects": ["1"]}))
    assert work.plan().data == "simulated"
    elsewhere = work.write("elsewhere/misnamed.edf", "").parent
    raw = work.root / "data/raw/lab"
    raw.parent.mkdir(parents=True)
    if hint == "another pattern":
        work.cohort("lab", files_cohort("elsewhere/{subject}.fif", stand_in={"subjects": ["1"]}))
    elif hint == "linked folder":
        raw.mkdir()
        (raw / "disk").symlink_to(elsewhere)
    else:
        raw.symlink_to(work.root / "unmounted")
    with pytest.raises(UserError, match=r"no match|no file matches"):
        work.plan()


def test_files_of_one_size_and_time_have_different_stamps(lab, work):
    first, second = (work.root / f"data/raw/lab/007_{run}.fif" for run in "12")
    shutil.copystat(first, second)
    assert stamp([first]) != stamp([second])


def test_a_class_cannot_be_a_formula(lab):
    assert lab(events={"-1": "a", "+1": "b"})
    for name in ("=1+1", '"=1+1"', " @A1"):
        with pytest.raises(UserError, match="formula"):
            lab(events={name: "a", "right": "b"})


def test_one_marker_cannot_mean_two_classes_in_a_run(lab):
    with pytest.raises(UserError, match="marker 'T1' to both"):
        lab(events={"left": "T1", "fists": {"06": "T1"}})


HOSTILE = st.sampled_from(["../..", "a/b", "$(reboot)", "S-01", "S_01", "S01", "é", "e", "-rf"])


@given(st.sets(st.text(min_size=1) | HOSTILE, min_size=2))
def test_ids_map_to_distinct_folders_inside_the_data_set(ids):
    folders = {Session.of("lab", None, subject, subject).bids_folder for subject in ids}
    assert len(folders) == len(ids)
    assert {len(folder.parts) for folder in folders} == {5}
    assert all(label(subject).isascii() and label(subject).isalnum() for subject in ids)
