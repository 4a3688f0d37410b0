"""Ids that hold several things, and files whose names hold the set."""

import pandas as pd
import pytest
from typer.testing import CliRunner

import somabci
from somabci.cli.app import app
from somabci.common.errors import UserError
from somabci.study.scores.name_parts import NamePattern
from somabci.study.scores.reader import read_scores
from somabci.study.scores.table import ScoreOptions
from tests.support import read_tsv

SPLIT = {"id": "sub-{subject}_ses-{session}"}


def write(folder, name, *ids, header="id"):
    path = folder / name
    path.write_text(
        f"{header},accuracy\n" + "".join(f"{one},{60 + n}\n" for n, one in enumerate(ids))
    )
    return path


def read(paths, **options):
    return read_scores(paths, ScoreOptions(**options))


@pytest.mark.parametrize(
    ("pattern", "text", "parts"),
    [
        ("B{subject}0{session}T", "B0102T", {"subject": "01", "session": "2"}),
        ("results_{set}-*", "results_Lee_MI-Train_left-right", {"set": "Lee_MI"}),
        ("*_{Age group}", "a_b_c", {"age_group": "b_c"}),
        ("({arm}).+", "(CSP+LDA).+", {"arm": "CSP+LDA"}),
        ("S{subject}", "P01", None),
        ("{a}_{b}_{c}_{d}_{e}_{f}!", "_" * 20_000, None),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_pattern_takes_its_parts(pattern, text, parts):
    assert NamePattern(pattern).parts(text) == parts


@pytest.mark.parametrize("pattern", ["subject", "*", "{}", "{a}_{A}", "{a}{b}", "{a}*"])
def test_a_pattern_that_cannot_be_read_is_refused(pattern):
    with pytest.raises(UserError, match="must name each part once"):
        NamePattern(pattern)


def test_each_file_is_a_set_with_people_of_its_own(tmp_path):
    ids = ["sub-01_ses-1", "sub-01_ses-2", "sub-02_ses-1"]
    paths = [write(tmp_path, f"{name}.csv", *ids, "Mean") for name in ("x-a", "x-b", "y-a")]
    with pytest.raises(UserError, match=r"a duplicate of .*--file-name"):
        read(paths, split=SPLIT)
    table = read(paths, split=SPLIT, file_name="{set}-{arm}.csv")
    assert len(table.scores) == 9
    assert {own.person for own in table.scores} == {"x/01", "x/02", "y/01", "y/02"}
    last = table.scores[4]
    assert (last.arm, last.set, last.subject, last.session) == ("b", "x", "01", "2")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"split": SPLIT}, r"a.csv, row 3: 'sub-2' under 'id' does not fit"),
        ({"split": {"name": "{subject}"}}, "no column 'name'"),
        ({"split": {"id": "sub-{accuracy}"}}, "has a column 'accuracy' already"),
        ({"file_name": "results_{set}"}, "a.csv: its name does not fit"),
    ],
)
def test_what_does_not_fit_is_named(tmp_path, options, cause):
    with pytest.raises(UserError, match=cause):
        read(write(tmp_path, "a.csv", "sub-1_ses-1", "sub-2"), **options)


def test_an_id_with_a_session_gets_the_option_that_splits_it(tmp_path):
    ids, option = ("S1_day1", "S1_day2"), "=S{subject}_day{session}'"
    with pytest.raises(UserError, match="--split 'recording" + option):
        read(write(tmp_path, "a.csv", *ids, header="recording"))
    (note,) = read(write(tmp_path, "b.csv", *ids)).notes
    assert "--split 'id" + option in note


def test_a_cohort_takes_the_same_keys(work):
    for name in ("lab1", "lab2"):
        write(work.root, f"{name}.csv", "sub-1_ses-1", "sub-1_ses-2", "sub-2_ses-1")
    source = {"kind": "scores", "path": ["lab1.csv", "lab2.csv"], "file_name": "{set}"}
    work.cohort("lab", {"source": source | {"split": SPLIT}})
    work.study({"arms": {"A": [{"cohort": "lab"}]}})
    sessions = work.plan().sets[0].sessions
    assert (len(sessions), len({own.person for own in sessions})) == (6, 4)


def test_a_data_frame_has_no_file_name():
    with pytest.raises(UserError, match="has no file name"):
        somabci.analyse_scores(pd.DataFrame({"id": [1], "accuracy": [60]}), file_name="{set}")


def test_ten_public_sets_are_read_with_options_alone(shared, tmp_path):
    options = [
        *("--split", "subject-session=subject_{subject}_session_{session}"),
        *("--file-name", "results_{set}-*", "--column", "accuracy=accENLR", "--tables-only"),
    ]
    folder = str(shared / "data/scores/eegle")
    done = CliRunner().invoke(app, ["stats", folder, "--out", str(tmp_path), *options])
    assert done.exit_code == 0, done.exception
    sessions = read_tsv(tmp_path / "tables/sessions.tsv")
    assert (len(sessions), *sessions[["person", "set"]].nunique()) == (403, 272, 10)
