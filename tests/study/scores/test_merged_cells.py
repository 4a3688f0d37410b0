"""Workbooks with merged cells give the scores that their authors see."""

import openpyxl
import pytest

from somabci.common.errors import UserError
from somabci.study.scores.reader import read_scores
from somabci.study.scores.table import ScoreOptions

TWO_ARMS = {("SS", "P1"): 75, ("SS", "P2"): 60, ("MI", "P1"): 80, ("MI", "P2"): 55}


def read(folder, rows, merges, **options):
    book = openpyxl.Workbook()
    for row in rows.split("\n"):
        book.active.append([int(c) if c.isdecimal() else c or None for c in row.split(",")])
    for merge in merges.split():
        book.active.merge_cells(merge)
    book.save(folder / "t.xlsx")
    return read_scores(folder / "t.xlsx", ScoreOptions(**options))


def best(table):
    found = {}
    for score in table.scores:
        who = (score.arm, score.subject)
        found[who] = max(found.get(who, 0), *score.by_band.values())
    return found


@pytest.mark.parametrize(
    ("rows", "merges"),
    [
        ("arm,subject,accuracy\nSS,P1,75\n,P2,60\nMI,P1,80\n,P2,55", "A2:A3 A4:A9"),
        ("subject,arm,acc,trials\nP1,SS,75,40\n,MI,80\nP2,SS,60\n,MI,55", "A2:A3 A4:A5 D2:D5"),
        ("Our scores\nsubject,SS,MI\nP1,75,80\nP2,60,55\nA footnote", "A1:C1 A5:C5"),
        ("Subject,Accuracy (%)\n,SS,MI\nP1,75,80\nP2,60,55", "A1:A2 B1:C1"),
        (",Accuracy (%)\nSubject,SS,MI\nP1,75,80\nP2,60,55", "B1:C1"),
        ("Table 2\nSubject,Accuracy\n,SS,MI\nP1,75,80\nP2,60,55", "A1:C1 B2:C2"),
        ("Subject,SS,MI\n,(%),(%)\nP1,75,80\nP2,60,55", "A1:A2"),
        ("id,SS,,MI\n,acc,trials,acc,trials\nP1,75,40,80,40\nP2,60,40,55,40", "A1:A2 B1:C1 D1:E1"),
        ("id,SS,,MI\n,Mean,SD,Mean,SD\nP1,75,4,80,3\nP2,60,4,55,2", "A1:A2 B1:C1 D1:E1"),
        ("id,SS,,MI\n,mu,beta,mu,beta\nP1,75,70,60,80\nP2,50,60,55,51", "A1:A2 B1:C1 D1:E1"),
        ("id,mu,,beta\n,SS,MI,SS,MI\nP1,75,70,60,80\nP2,50,55,60,51", "A1:A2 B1:C1 D1:E1"),
        ("id,SS,,MI\n,Day 1,Day 2,Day 1,Day 2\nP1,75,70,60,80\nP2,50,60,55,51", "B1:C1 D1:E1"),
        ("id,Day 1,,Day 2\n,SS,MI,SS,MI\nP1,75,70,60,80\nP2,50,55,60,51", "A1:A2 B1:C1 D1:E1"),
        ("id,Time,,Accuracy\n,SS,MI,SS,MI\nP1,9,8,75,80\nP2,7,9,60,55", "A1:A2 B1:C1 D1:E1"),
        ("subject,SS,MI\nP1,75,80\nP3,n/a\nP2,60,55", "B3:C3"),
    ],
)
def test_merged_cells_and_headers(tmp_path, rows, merges):
    assert best(read(tmp_path, rows, merges)) == TWO_ARMS


def test_numbers_under_a_merged_header_take_its_name(tmp_path):
    table = read(tmp_path, "Subject,Session\n,1,2,3\nP1,60,70,80", "A1:A2 B1:D1")
    assert [score.by_band[None] for score in table.scores] == [60, 70, 80]


@pytest.mark.parametrize(
    ("rows", "merges", "cause"),
    [
        ("Subject,AUC\n,SS,MI\nP1,75,80", "A1:A2 B1:C1", "mentions auc"),
        ("subject,accuracy\nP1,75,80\nP2,60,55", "B1:C1", "two columns are named 'accuracy'"),
        ("arm,subject,accuracy\nSS,P1,75\n,P2,60\n,P3,80", "A2:A3", "row 4: no readable name"),
        ("id,mu,,beta\n,Run 1,Run 2,Run 1,Run 2\nP1,75,70,60,80", "B1:C1 D1:E1", "one header row"),
    ],
)
def test_what_is_unclear_is_asked(tmp_path, rows, merges, cause):
    with pytest.raises(UserError, match=cause):
        read(tmp_path, rows, merges)


def test_the_case_of_a_merged_column(shared):
    scores = best(read_scores(shared / "cases/scores/merged-column.xlsx", ScoreOptions()))
    for arm, mean in (("SS", 77.7), ("MI", 75.0)):
        own = [value for (name, _), value in scores.items() if name == arm]
        assert (len(own), sum(own) / 12) == (12, pytest.approx(mean, abs=0.05))
