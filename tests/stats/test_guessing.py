"""Scores that guessing cannot give are named, and low scores that it can give are not."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from somabci.stats.guessing import is_below_guessing
from somabci.study.scores.reader import read_scores
from somabci.study.scores.table import ScoreOptions


def caution(path, **options):
    notes = read_scores(path, ScoreOptions(**options)).notes
    return " ".join(note for note in notes if "guessing cannot" in note)


@given(st.integers(2, 3000), st.integers(2, 8), st.floats(0, 1))
def test_the_limit_is_the_binomials(n, n_classes, share):
    hits = int(share * n / n_classes)
    expected = stats.binom.cdf(hits, n, 1 / n_classes) < (1e-6 if hits else 1e-3)
    assert is_below_guessing(100 * hits / n, n, n_classes) == expected


@pytest.mark.parametrize(
    ("text", "options", "named"),
    [
        ("subject,accuracy,trials\nP1,70,120\nP2,0,120", {}, "row 3 (P2: 0)"),
        ("subject,accuracy,trials\nP1,70,120\nP2,20,120", {}, "row 3 (P2: 20)"),
        ("subject,accuracy\nP1,0.7\nP2,0", {}, "row 3 (P2: 0)"),
        ("subject,accuracy\nP1,50/80\nP2,3/80", {}, "row 3 (P2: 3/80)"),
        ("subject,accuracy\nP1,40\nP2,0", {"classes": 4}, "row 3"),
        ("subject,SS,MI\nP1,70,0\nP2,65,71", {}, "row 2 (P1, MI: 0 under 'MI')"),
        ("subject,mu,beta\nP1,70,0\nP2,65,71", {}, "under 'beta'"),
        ("subject,Run 1,Run 2,Run 3\nP1,90,0,95", {}, "under 'Run 2'"),
        ("subject,auc\nP1,0.7\nP2,0", {}, "row 3"),
        ("subject,kappa\nP1,0.7\nP2,-1", {}, "row 3"),
        ("subject,kappa\nP1,0.7\nP2,0\nP3,-0.2", {}, None),
        ("subject,accuracy,trials\nP1,70,120\nP2,35,120\nP3,0,4", {}, None),
        ("subject,accuracy\nP1,70\nP2,25", {}, None),
        ("subject,accuracy,trials\nP1,40,120\nP2,15,120", {"classes": 4}, None),
        ("subject,auc,trials\nP1,0.7,90000\nP2,0.45,90000", {}, None),
    ],
)
def test_a_table_names_the_cells(tmp_path, text, options, named):
    (path := tmp_path / "t.csv").write_text(text, encoding="utf-8")
    found = caution(path, **options)
    assert named in found if named else not found


def test_the_case_of_zeros_for_failed_sessions(shared):
    found = caution(shared / "cases/scores/zero-for-failed.csv")
    assert "row 5 (S04, SS: 0.0), row 10 (S09, SS: 0.0)." in found
