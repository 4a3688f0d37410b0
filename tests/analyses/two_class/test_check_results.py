"""From the checks' session results to tables, figures and sentences, and their jobs."""

import numpy as np
import pandas as pd
import pytest

from somabci.analyses.registry import sections_of
from somabci.analyses.two_class.across_people import report as across_people
from somabci.analyses.two_class.across_people.contents import matched
from somabci.analyses.two_class.across_people.session import store_covariances
from somabci.analyses.two_class.learning_curve import report as learning_curve
from somabci.analyses.two_class.time_course import report as time_course
from somabci.common.errors import UserError
from somabci.common.storage import write_json
from somabci.pipeline.precheck import find_problems
from tests.analyses.two_class.test_further_checks import SETTINGS, similar_run
from tests.report.drawn import drawn, marks_off_the_ink, texts
from tests.support import WorkFolder, files_cohort, planted_run, tiny_cohort, write_fif

CHECKS = {"time_course": True, "learning_curve": True, "leave_one_person_out": True}
ARMS = {
    "A": [{"cohort": "one"}, {"cohort": "two", "classes": ["right", "left"]}],
    "B": [{"cohort": "three"}],
}
REPORTS = {"time-course": time_course, "learning-curve": learning_curve}
REPORTS["across-people"] = across_people


def windows(subject, rng):
    """Guessing the larger class gives 70 %, so only the balanced accuracy shows the effect."""
    for start in np.arange(-1, 3.1, 0.25).tolist():
        gain = (1 <= start <= 2) * (10 + 2 * (start == 1.5)) - 3 + rng.uniform(-1, 1)
        row = {"accuracy": 73 + gain, "balanced_accuracy": 50 + gain, "guessing": 70}
        if subject == "z" or (subject == "a" and start < 0):
            row = {"note": "too few trials for 10 folds: 40 cut off"}
        yield {"start": start, "n_trials": 40} | row


def sizes(subject, rng):
    if subject == "z":
        return [{"trials_per_class": 5, "note": "6 trials of class 'left' leave under 5"}]
    curve = [20, 20] if subject == "a" else np.array([60, 70, 79, 80, 80, 80]) + rng.random(6) / 9
    return [
        {"trials_per_class": 5 * n, "accuracy": float(own), "n_trials": 30, "guessing": 50}
        for n, own in enumerate(curve, 1)
    ]


def made_up(work, arms):
    rng = np.random.default_rng(0)
    for name, subjects in {"one": "abcd", "two": "def", "three": "z"}.items():
        work.cohort(name, tiny_cohort(subjects, population="lab"))
    work.study({"arms": arms, "checks": CHECKS})
    results = work.results()
    for seed, (entry, session) in enumerate(results.plan.recordings()):
        for suffix, content in {
            "time-course": {"windows": list(windows(session.subject, rng))},
            "learning-curve": {"sizes": sizes(session.subject, rng)},
            "covariances": store_covariances([similar_run(seed)], entry.classes, SETTINGS),
        }.items():
            write_json(results.folder / entry.session_file(session, f"{suffix}.json"), content)
    for report in REPORTS.values():
        report.write_tables(results)
    return results


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return made_up(WorkFolder(tmp_path_factory.mktemp("work")), ARMS)


def warnings_of(chapter):
    return " ".join(block.text for block in chapter.blocks if getattr(block, "warning", False))


def test_the_time_course_names_its_cluster_and_what_is_missing(results):
    chapter = time_course.chapter(results)
    assert chapter.findings[0].startswith("In A (6 people), accuracy is highest from 1.5 to 2.5 s")
    assert chapter.findings[0].endswith("whose middle is at 1.5 to 2.5 s (cluster p = 0.031).")
    assert "In B, there is no time course" in chapter.findings[1]
    assert "no accuracy in 2 sessions" in warnings_of(chapter)
    assert "−1 to 0 s in subject a of one (too few trials" in warnings_of(chapter)
    summary = results.table("time_course_summary").query("arm == 'A'")
    assert summary["n"].tolist() == [5] * 4 + [6] * 13


def test_the_learning_curve_has_the_same_sessions_at_every_size(results):
    summary, chapter = results.table("learning_curve_summary"), learning_curve.chapter(results)
    assert summary["mean"].round().tolist() == [60, 70, 79, 80, 80, 80]
    assert summary["enough"].tolist() == [False, False, True, True, False, False]
    assert "A (5 people), 15 calibration trials of each class are enough" in chapter.findings[0]
    assert "In B, there is no learning curve: 6 trials" in chapter.findings[1]
    assert "leave out 1 session with under 30 trials" in warnings_of(chapter)


@pytest.mark.parametrize(
    ("means", "spread", "said"),
    [
        ([70, 72, 74, 76, 78, 79], 0, "has not levelled: 20 calibration trials of each class give"),
        ([80, 70, 79, 80, 80, 80], 0, "15 calibration trials of each class are enough"),
        ([60, 70, 80, 80, 70, 80], 0, "has not levelled: 25 "),
        ([60, 80, 80, 80], 9, "10 calibration trials of each class may be enough"),
        ([52, 52, 52, 52], 0, "cannot say how many are enough"),
        ([90], 0, "too short to show whether the curve levels"),
    ],
)
def test_the_rule_for_enough_trials(means, spread, said):
    curves = pd.DataFrame(
        {"arm": "A", "person": person, "n_trials": 40, "guessing": 50, "trials_per_class": 5 * n}
        | {"accuracy": mean + spread * (-1) ** person * (n == len(means))}
        for person in range(4)
        for n, mean in enumerate(means, 1)
    )
    assert said in learning_curve.sentence(pd.DataFrame(learning_curve.summarise(curves, 0.995)))


def test_classes_are_matched_by_name_and_an_arm_of_one_person_gets_a_cause(results):
    sessions, chapter = results.table("across_people"), across_people.chapter(results)
    assert sessions.query("set == 'two'")["accuracy"].min() > 65
    mean = sessions.groupby("person")["accuracy"].mean().mean()
    said = f"A (6 people, 8 channels), a decoder trained on the other people gives {mean:.1f} %"
    assert said in chapter.findings[0]
    assert "no decoder across people: the arm has only one person" in chapter.findings[1]
    assert matched(("L", "R"), ("left", "right")) == ("L", "R")
    assert matched(("right", "feet"), ("left", "right")) == ("feet", "right")


@pytest.mark.parametrize("name", REPORTS)
def test_each_figure_shows_its_people_and_says_where_it_has_none(results, name):
    drawing = drawn(results, name)
    n_marks, astray = marks_off_the_ink(drawing)
    assert n_marks == {"time-course": 6 * 17 - 4, "learning-curve": 30, "across-people": 6}[name]
    assert not astray
    assert any(text.startswith("No ") for text in texts(drawing))


def test_a_study_in_which_no_check_has_a_result_gets_its_report(work):
    results = made_up(work, {"B": ARMS["B"]})
    for name, report in REPORTS.items():
        (finding,) = report.chapter(results).findings
        assert finding.startswith("In B, there is no ")
        assert marks_off_the_ink(drawn(results, name)) == (0, [])


def test_what_the_checks_cannot_take_is_named_before_any_job(work, monkeypatch):
    monkeypatch.chdir(work.root)
    write_fif(work.root / "data/raw/lab/a_1.fif", planted_run())
    work.cohort("lab", files_cohort())
    study = {"arms": {"A": [{"cohort": "lab"}]}, "checks": CHECKS}
    work.study(study | {"decoding": {"window": [-2, -1]}})
    with pytest.raises(UserError, match="time_course' runs from 1 s before the cue"):
        work.plan()
    work.study(study | {"decoder_band": [8, 70]})
    (problem,) = find_problems(work.plan(), {})
    assert "'decoder_band' ends at 70 Hz" in problem


def test_turning_them_on_runs_their_jobs_and_decodes_nothing_again(work):
    work.cohort("lab", tiny_cohort("ab"))
    decoding = {"bands": {"mu": [8, 13]}, "folds": 3, "repeats": 1}
    study = {"arms": {"A": [{"cohort": "lab"}]}, "decoding": decoding}
    work.study(study | {"checks": {"permutations": 3}})
    work.run("--cores", 1, "results/study/tables/sessions.tsv")
    work.study(study | {"checks": {"permutations": 3} | CHECKS})
    names = ("sessions", "time_course", "learning_curve", "across_people")
    said = work.run("--verbose", *(f"results/study/tables/{name}.tsv" for name in names)).stderr
    counts = [said.count(f"rule {rule}:") for rule in ("decode", "checks", "time_course")]
    assert counts == [0, 0, 2]
    assert [work.results().table(name)["accuracy"].count() for name in names] == [2, 34, 2, 2]


def test_a_study_of_scores_says_that_the_checks_have_no_effect(work):
    work.write("scores.csv", "subject,accuracy\n1,70\n2,80\n")
    work.cohort("lab", {"source": {"kind": "scores", "path": "scores.csv"}})
    work.study({"arms": {"A": [{"cohort": "lab"}]}, "checks": {"time_course": True}})
    results = work.results()
    (section,) = (own for own in sections_of(results.plan) if "keys" in own.options)
    (finding,) = section.chapter(results, **section.options).findings
    assert finding.endswith("have no effect: 'checks.time_course'.")
