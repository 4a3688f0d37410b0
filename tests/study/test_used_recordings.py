"""A recording that an earlier run used leaves a study only through the cohort's config."""

import shutil
import tempfile

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from somabci.common.errors import UserError
from somabci.study.sources.patterns import check_present
from somabci.study.used_recordings import UsedRecordings
from tests.pipeline.damages import DAMAGES
from tests.support import WorkFolder, files_cohort

PATTERN = "data/raw/lab/{subject}_{session}_{run}.fif"
STUDY = {"arms": {"A": [{"cohort": "lab"}]}}
IDS = [(subject, session, run) for subject in "abc" for session in "12" for run in "12"]


def run(work, study="study"):
    """What the rule `plan` does. Returns what has left the study."""
    plan = work.plan(study)
    used = UsedRecordings(work.root)
    used.restore()
    left = used.add(plan)
    work.write(f"results/{study}/study.json", plan.model_dump_json())
    return left


def configure(work, source=None, **keys):
    source = {"kind": "files", "pattern": PATTERN} | (source or {})
    work.cohort("lab", files_cohort(source=source, stand_in={"subjects": ["1"]}, **keys))


def after_a_run(root):
    work = WorkFolder(root)
    for ids in IDS:
        work.write("data/raw/lab/{}_{}_{}.fif".format(*ids), "")
    configure(work)
    work.study(STUDY)
    run(work)
    return work


@pytest.fixture
def lab(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return after_a_run(".")


def remove(work, pattern):
    for path in list(work.root.glob(f"data/raw/lab/{pattern}.fif")):
        path.unlink()


def planned(work):
    sessions = [session for _, session in work.plan().recordings()]
    return {(own.subject, own.session, file.run) for own in sessions for file in own.runs}


def exclusion(*ids):
    return dict(zip(("subject", "session", "run"), ids, strict=False), reason="lost")


@pytest.mark.parametrize("ids", [("b",), ("b", "2"), ("b", "2", "1")])
def test_it_stops_each_run_until_it_is_excluded(lab, ids):
    remove(lab, "_".join(ids) + "*")
    for harmless in ({}, {"title": "New"}, {"exclude": [exclusion("a")]}, {"mains": 50}):
        configure(lab, **harmless)
        with pytest.raises(UserError, match=r"b_2_1\.fif \(subject b, session 2, run 1\)"):
            run(lab)
    configure(lab, exclude=[exclusion(*ids)])
    assert "cohort lab, subject b, session 2, run 1" in run(lab)
    assert run(lab) == []
    assert planned(lab) == {own for own in IDS if own[: len(ids)] != ids}
    configure(lab)
    with pytest.raises(UserError, match="b_2_1"):
        run(lab)


@given(st.sets(st.sampled_from(IDS[1:])), st.sets(st.sampled_from(IDS[1:])), st.booleans())
def test_a_plan_lacks_only_what_is_excluded(removed, excluded, exclude_the_removed):
    excluded = excluded | removed if exclude_the_removed else excluded
    with tempfile.TemporaryDirectory() as root:
        work = after_a_run(root)
        for ids in removed:
            remove(work, "_".join(ids))
        configure(work, exclude=[exclusion(*ids) for ids in sorted(excluded)])
        if removed <= excluded:
            assert planned(work) == set(IDS) - excluded
            return
        with pytest.raises(UserError) as stop:
            work.plan()
        assert {ids for ids in IDS if "_".join(ids) in str(stop.value)} == removed - excluded


@pytest.mark.parametrize("new_name", ["d_1_1.fif", "fits no pattern.fif"])
def test_a_renamed_file_is_absent(lab, new_name):
    (lab.root / "data/raw/lab/b_1_1.fif").rename(lab.root / "data/raw/lab" / new_name)
    with pytest.raises(UserError, match=r"b_1_1\.fif \(subject b"):
        lab.plan()


def test_a_link_to_a_disk_that_is_not_mounted_is_absent(lab):
    remove(lab, "b_1_1")
    (lab.root / "data/raw/lab/b_1_1.fif").symlink_to("unmounted/b.fif")
    with pytest.raises(UserError, match=r"b_1_1\.fif \(subject b"):
        lab.plan()


def test_stand_ins_do_not_come_back(lab):
    shutil.rmtree(lab.root / "data/raw")
    with pytest.raises(UserError, match="lacks 12 recordings"):
        lab.plan()


def test_a_changed_selection_removes_only_what_it_leaves_out(lab):
    remove(lab, "b_1_2")
    configure(lab, {"subjects": ["a", "b"]})
    with pytest.raises(UserError, match="b_1_2"):
        lab.plan()
    configure(lab, {"runs": ["1"]})
    assert len(run(lab)) == 6
    configure(lab, {"subjects": ["a", "c"]})
    assert {subject for subject, *_ in planned(lab)} == {"a", "c"}


def test_a_listed_subject_can_be_excluded(lab):
    remove(lab, "b*")
    configure(lab, {"subjects": ["a", "b"]}, exclude=[exclusion("b")])
    run(lab)
    assert {subject for subject, *_ in planned(lab)} == {"a"}


def advised(work):
    """The entries of `exclude` that the stop offers."""
    with pytest.raises(UserError, match="that an earlier run used") as stop:
        work.plan()
    line = next(line for line in str(stop.value).splitlines() if "exclude: [" in line)
    return yaml.safe_load(line)["exclude"]


def check_files(work):
    """What the workflow does before its first job."""
    check_present(session for _, session in work.plan().recordings())


@pytest.mark.parametrize("by", [("c",), ("c", "1", "3")])
def test_a_listed_run_that_nobody_has_any_more_can_be_excluded(lab, by):
    lab.write("data/raw/lab/c_1_3.fif", "")
    configure(lab, {"runs": ["1", "3"]})
    run(lab)
    remove(lab, "c_1_3")
    assert advised(lab) == [exclusion("c", "1", "3") | {"reason": "WHY"}]
    configure(lab, {"runs": ["1", "3"]}, exclude=[exclusion(*by)])
    for _ in range(2):
        run(lab)
        assert planned(lab) == {ids for ids in IDS if ids[2] == "1" and ids[: len(by)] != by}
    configure(lab, {"runs": ["1", "3", "4"]}, exclude=[exclusion(*by)])
    with pytest.raises(UserError, match="no file has run 4"):
        lab.plan()


@pytest.mark.parametrize("lists", [{}, {"subjects": ["a", "b"], "runs": ["1", "2"]}])
@pytest.mark.parametrize("folder", [("b",), ("b", "2")])
def test_a_folder_that_is_a_broken_link_can_be_excluded(work, folder, lists):
    present = [ids for ids in IDS if ids[0] != "c"]
    for ids in present:
        work.write("data/raw/lab/{}/{}/{}.fif".format(*ids), "")
    source = {"pattern": "data/raw/lab/{subject}/{session}/{run}.fif"} | lists
    configure(work, source)
    work.study(STUDY)
    run(work)
    link = work.root.joinpath("data/raw/lab", *folder)
    shutil.rmtree(link)
    link.symlink_to("unmounted")
    configure(work, source, exclude=advised(work))
    run(work)
    check_files(work)
    assert planned(work) == {ids for ids in present if ids[: len(folder)] != folder}

    shutil.rmtree(work.root / "data/used")
    shutil.rmtree(work.root / "results")
    check_files(work)
    configure(work, source)
    with pytest.raises(UserError, match=f"{'/'.join(folder)}: links to something"):
        check_files(work)


@pytest.mark.parametrize("has_run", [True, False])
def test_a_run_that_a_copy_of_physionet_lacks_can_be_excluded(work, has_run):
    paths = [work.write(f"copy/S00{n}/S00{n}R0{k}.edf", "") for n in "12" for k in "48"]
    source = {"kind": "physionet", "runs": [4, 8], "folder": "copy"}
    work.cohort("lab", files_cohort(source=source))
    work.study(STUDY)
    if has_run:
        run(work)
    paths[-1].unlink()
    with pytest.raises(UserError, match=r"(?s)S002R08\.edf.*exclude"):
        check_files(work)
    work.cohort("lab", files_cohort(source=source, exclude=[exclusion("002", "1", "08")]))
    check_files(work)
    assert planned(work) == {("001", "1", "04"), ("001", "1", "08"), ("002", "1", "04")}


def test_a_new_place_is_accepted_and_then_guarded(lab):
    remove(lab, "c*")
    (lab.root / "data/raw/lab").rename(lab.root / "disk")
    configure(lab, {"pattern": PATTERN.replace("data/raw/lab", "disk")})
    assert len(run(lab)) == 4
    (lab.root / "disk/a_1_1.fif").unlink()
    with pytest.raises(UserError, match="lacks 1 recording that"):
        lab.plan()


def test_an_excluded_recording_may_be_deleted_but_a_mistyped_id_is_refused(lab):
    lab.write("data/raw/lab/d_1_1.fif", "")
    configure(lab, exclude=[exclusion("d")])
    run(lab)
    remove(lab, "d*")
    assert planned(lab) == set(IDS)
    configure(lab, exclude=[exclusion("e")])
    with pytest.raises(UserError, match="subject 'e', but there is none"):
        lab.plan()


def test_another_study_of_the_cohort_stops_too(lab):
    lab.study(STUDY, "new")
    remove(lab, "c*")
    with pytest.raises(UserError, match="c_1_1"):
        lab.plan("new")


def test_a_moved_work_folder_remembers(tmp_path, monkeypatch):
    (tmp_path / "before").mkdir()
    monkeypatch.chdir(tmp_path / "before")
    work = after_a_run(".")
    monkeypatch.chdir((tmp_path / "before").rename(tmp_path / "after"))
    assert planned(work) == set(IDS)
    remove(work, "a_1_1")
    with pytest.raises(UserError, match="lacks 1 recording that"):
        work.plan()


@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize("name", ["data/used/study.json", "results/study/study.json"])
def test_either_of_the_two_lists_is_enough(lab, name, damage):
    DAMAGES[damage](lab.root / name)
    assert planned(lab) == set(IDS)
    remove(lab, "c_2_2")
    with pytest.raises(UserError, match="c_2_2"):
        lab.plan()


@pytest.mark.parametrize("order", [1, -1])
def test_where_the_only_list_is_damaged_it_is_named(lab, order):
    cut, deleted = ["data/used/study.json", "results/study/study.json"][::order]
    DAMAGES["cut"](lab.root / cut)
    DAMAGES["deleted"](lab.root / deleted)
    with pytest.raises(UserError, match=f"{cut}: damaged"):
        lab.plan()


def test_a_bids_data_set_that_is_read_in_place(work):
    work.write("theirs/dataset_description.json", "{}")
    paths = [work.write(f"theirs/sub-{n}/eeg/sub-{n}_task-mi_eeg.edf", "") for n in "12"]
    work.cohort("lab", files_cohort(source={"kind": "bids", "root": "theirs"}))
    work.study(STUDY)
    run(work)
    paths[1].unlink()
    with pytest.raises(UserError, match=r"lacks 1 recording .*\n.*sub-2_task-mi_eeg\.edf"):
        work.plan()
    shutil.rmtree(work.root / "theirs")
    with pytest.raises(UserError, match="lacks 2 recordings"):
        work.plan()


def test_a_local_copy_of_physionet(work):
    paths = [work.write(f"copy/S00{n}/S00{n}R04.edf", "") for n in "12"]
    source = {"kind": "physionet", "runs": [4], "folder": "copy"}
    work.cohort("lab", files_cohort(source=source))
    work.study(STUDY)
    run(work)
    paths[1].unlink()
    with pytest.raises(UserError, match=r"S002R04\.edf \(subject 002"):
        work.plan()
    work.cohort("lab", files_cohort(source=source | {"subjects": [1]}))
    assert run(work) == ["cohort lab, subject 002, session 1, run 04"]


def test_a_row_that_leaves_a_table_of_scores_is_named_and_an_absent_table_stops_the_run(work):
    table = work.write("scores.csv", "subject,accuracy\n1,70\n2,80\n3,90\n")
    work.cohort("lab", {"source": {"kind": "scores", "path": "scores.csv"}})
    work.study(STUDY)
    run(work)
    work.write("scores.csv", "subject,accuracy\n1,70\n3,90\n")
    assert run(work) == ["cohort lab, subject 2, session 1"]
    table.unlink()
    with pytest.raises(UserError, match=r"scores\.csv"):
        work.plan()
