import re
from collections import Counter
from dataclasses import replace

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

from somabci.analyses.registry import MODELS
from somabci.cli.app import app
from somabci.cli.onboarding.new_cohort import cohort_text
from somabci.cli.onboarding.survey import Survey
from somabci.common.errors import UserError
from somabci.recordings.recording import Marker
from somabci.study.config_files import load_cohort, load_study
from somabci.study.sessions import Session
from tests.support import files_cohort, planted_run, write_fif

PATTERN = ("--pattern", "my files/{subject}_{run}.fif")
EVENTS = ("--events", "left=left,no=right")


@pytest.fixture
def add(work, monkeypatch):
    monkeypatch.chdir(work.root)
    for seed, name in enumerate(("007_1", "007_2", "NA_1")):
        write_fif(work.root / f"my files/{name}.fif", planted_run(seed, n_trials=20))
    work.write("my files/misnamed.fif", "")
    work.write("scores/a.csv", "subject,accuracy\n1,70\n")

    def invoke(*arguments):
        return CliRunner().invoke(app, ["add-cohort", *arguments], catch_exceptions=False)

    return invoke


def written(work):
    return sorted(path.parent.name for path in work.root.glob("config/*/*.yaml"))


def test_every_key_that_the_study_has_as_a_comment_can_be_turned_on(add, work):
    add("lab", *PATTERN, *EVENTS)
    path = work.root / "config/studies/lab.yaml"
    path.write_text(re.sub(r"# (\w+: )", r"\1", path.read_text(encoding="utf-8")), encoding="utf-8")
    study = load_study(work.root, "lab", MODELS)
    assert study.preprocess.ica and study.statistics.trend and study.checks.learning_curve
    assert study.arms["patients"][0].where == {"group": ("patient",)}


def test_without_events_it_lists_and_writes_nothing(add, work):
    shown = add("lab", *PATTERN).stdout
    assert "2 subjects, 2 sessions and 3 runs" in shown
    assert "'left' × 30, 'right' × 30" in shown
    assert "my files/misnamed.fif" in shown
    assert not written(work)


def test_it_writes_a_study_that_plans_and_never_overwrites(add, work):
    assert "Next: somabci run lab" in add("lab", *PATTERN, *EVENTS).stdout
    (entry,) = work.plan("lab").sets
    assert entry.classes == ("left", "no")
    assert [session.subject for session in entry.sessions] == ["007", "NA"]
    (work.root / "config/cohorts/lab.yaml").unlink()
    with pytest.raises(UserError, match=r"studies/lab\.yaml: exists"):
        add("lab", *PATTERN, *EVENTS)
    assert written(work) == ["studies"]


def test_the_commented_examples_are_valid_once_uncommented(add, work):
    add("lab", *PATTERN, *EVENTS)
    for path in work.root.glob("config/*/lab.yaml"):
        lines = path.read_text(encoding="utf-8").splitlines()
        examples = [line[2:] if is_example(line) else line for line in lines]
        path.write_text("\n".join(examples), encoding="utf-8")
    assert load_cohort(work.root, "lab", MODELS).exclude[0].run == "2"
    assert load_study(work.root, "lab", MODELS).title


def is_example(line):
    key, _, value = line.removeprefix("# ").partition(": ")
    return line.startswith("# ") and key.isidentifier() and key.islower() and value


def test_names_that_match_nothing_are_pointed_out(add):
    said = add("lab", *PATTERN, "--events", "a=left,a=T3,b=right", "--reading", "drop=XX").stderr
    assert "no file has marker 'T3'" in said and "XX" in said


def test_a_problem_writes_nothing_unless_asked(add, work):
    work.write("my files/NA_2.fif", "")
    with pytest.raises(UserError, match=r"nothing was written.\n- my files/NA_2\.fif"):
        add("lab", *PATTERN, *EVENTS)
    assert not written(work)
    assert "NA_2.fif" in add("lab", *PATTERN, *EVENTS, "--anyway").stderr
    assert written(work) == ["cohorts", "studies"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("../lab", *PATTERN, *EVENTS), "letters, digits"),
        (("a;b", *PATTERN, *EVENTS), "letters, digits"),
        (("audit", *PATTERN, *EVENTS), "cannot be called 'audit'"),
        (("lab", *EVENTS), "either --pattern"),
        (("lab", "--pattern", "my files/*.fif"), "must hold {subject}"),
        (("lab", "--pattern", "my files/{subject}.edf"), "for example, my files/007_1.fif"),
        (("lab", "--pattern", "scores/{subject}.csv"), "only tables.*a.csv.*somabci stats"),
        (("lab", *PATTERN, "--events", "a=1,b=2"), "Found: .*'left' × 10"),
        (("lab", *PATTERN, "--events", "left=left"), "two classes"),
        (("lab", *PATTERN, *EVENTS, "--runs", "01"), "no file has run 01"),
    ],
)
def test_mistakes(add, work, arguments, message):
    with pytest.raises(UserError, match=message):
        add(*arguments)
    assert not written(work)


@given(st.text(min_size=1).filter(str.isprintable) | st.sampled_from(["null", "no", "007", "~"]))
def test_any_text_survives_the_yaml(text):
    content = files_cohort(f"{text}/{{subject}}", events={text: [text]}, population=text)
    assert yaml.load(cohort_text(content), yaml.BaseLoader) == {"version": "1"} | content


def test_folds_are_lowered_only_where_every_session_is_short(add, work):
    write_fif(work.root / "short/a_1.fif", planted_run(n_trials=12))
    assert (
        "6 folds and not 10" in add("few", "--pattern", "short/{subject}_{run}.fif", *EVENTS).stdout
    )
    assert work.plan("few").study.decoding.folds == 6
    write_fif(work.root / "my files/short_1.fif", planted_run(9, n_trials=12))
    with pytest.raises(UserError, match="too few for 10 folds"):
        add("lab", *PATTERN, *EVENTS)


def test_the_survey_knows_a_code_whose_idle_bits_are_set():
    session = Session.model_construct(subject="1", session="1", runs=())
    run = replace(planted_run(), markers=(Marker(9, "65281", aliases=("1",)),))
    found = Survey({session: Counter(["65281"])}, [], [], [], {session: [run]})
    assert found.absent(["1", "65281", "2"]) == ["2"]
