"""What the five papers' printed numbers give. The values here were worked out independently."""

import re
from functools import cache

import pytest

from somabci.analyses.registry import MODELS
from somabci.audit import published_figures
from somabci.audit.claims_files import claims_in
from somabci.audit.paper import Paper
from somabci.audit.published import headlines
from somabci.audit.verdicts import audit
from somabci.study.main_config import Settings
from somabci.study.planner import Planner
from tests.support import REPOSITORY

CLAIMS = claims_in(REPOSITORY)


@cache
def findings(study):
    return {finding.claim: finding for finding in audit(Paper(CLAIMS[study]))}


PROBLEMS = {
    ("ss-mi", "figure1b.B"): ("26.26", "26.25", "inconsistent"),
    ("ss-mi", "ss-under-chance-share"): ("1.57", "1.75", "inconsistent"),
    ("ss-mi", "ss-under-chance-share-again"): ("1.57", "1.75", "inconsistent"),
    ("ss-mi", "ss-people-again"): ("53", "57", "inconsistent"),
    ("ss-mi", "ss-illiteracy-again"): ("27.5", "24.56 or 27.50", "ambiguous"),
    ("ss-mi", "mi-usable-share"): ("69.7", "69.77", "rounding"),
    ("ss-mi", "mi-illiteracy"): ("30.3", "30.23", "rounding"),
    ("ss-mi", "illiteracy-gap"): ("5.76", "5.67", "inconsistent"),
    ("ss-mi", "mi-people-in-table1"): ("43", "51 to 63 or 38 to 63", "ambiguous"),
    ("sao-multiclass", "usable-share"): ("79.0", "78.95", "rounding"),
    ("p300-fingers", "narrow"): ("79.81", "80.00", "inconsistent"),
    ("p300-fingers", "whole"): ("67.04", "66.67", "inconsistent"),
    ("p300-fullbody", "gaussian-svm"): ("59.83", "59.67 or 59.83", "ambiguous"),
    ("p300-fullbody", "linear-decimation"): ("16", "1 to 8 or 1 to 16", "ambiguous"),
    ("p300-fingers", "narrow-itr"): ("4.9", "0 to 2.0846", "inconsistent"),
    ("p300-fingers", "whole-itr"): ("2.9", "0 to 2.0846", "inconsistent"),
    ("p300-friction", "itr-equation"): ("15.23", "30.45 or 15.23", "ambiguous"),
    ("sao-multiclass", "lower-beta"): ("26", "20 or 26", "ambiguous"),
    ("p300-friction", "rate"): ("36", "36.57", "rounding"),
}


def test_these_are_all_the_problems():
    found = {
        (study, claim): (finding.printed, finding.recomputed, finding.verdict)
        for study in CLAIMS
        for claim, finding in findings(study).items()
        if finding.verdict not in ("consistent", "needs-data")
    }
    assert found == PROBLEMS


@pytest.mark.parametrize(
    ("figure", "counts", "n"),
    [
        ("figure1b", [3, 19, 23, 21, 14], 80),
        ("figure1d", [1, 13, 15, 18, 10], 57),
        ("figure4b", [12, 12, 15, 12, 12], 63),
        ("figure4d", [6, 7, 13, 9, 8], 43),
    ],
)
def test_shares_give_their_counts(figure, counts, n):
    for group, count in zip("EDCBA", counts, strict=True):
        assert f"100 × {count} ÷ {n} =" in findings("ss-mi")[f"{figure}.{group}"].reason
    assert findings("ss-mi")[f"{figure}.total"].verdict == "consistent"


@pytest.mark.parametrize(
    ("study", "claim", "recomputed"),
    [
        ("ss-mi", "chance", "61.67"),
        ("ss-mi", "ss-sessions", "80"),
        ("ss-mi", "r-squared", "0.53"),
        ("sao-multiclass", "two-chance", "61.67"),
        ("sao-multiclass", "three-chance", "42.78"),
        ("sao-multiclass", "four-chance", "32.50"),
        ("sao-multiclass", "pairs-p", "4.14e-09"),
        ("sao-multiclass", "triples-p", "3.22e-07"),
        ("p300-fullbody", "swlda", "56.33"),
        ("p300-fullbody", "linear-svm", "57.33"),
        ("p300-fullbody", "features", "824"),
        ("p300-friction", "accuracy-p", "0.007"),
        ("p300-friction", "itr-p", "0.007"),
        ("p300-friction", "repetitions-p", "0.183"),
    ],
)
def test_sound_claims(study, claim, recomputed):
    finding = findings(study)[claim]
    assert (finding.verdict, finding.recomputed) == ("consistent", recomputed)


@pytest.mark.parametrize(
    ("study", "claim", "pattern"),
    [
        ("ss-mi", "ss-illiteracy-again", r"\(3 \+ 19\) ÷ 80 = 27\.50"),
        ("ss-mi", "chance", r"one-sided.* = 60\.83"),
        ("ss-mi", "mi-people-in-table1", r"38 − 11 = 27.*27 \+ 24 = 51"),
        ("ss-mi", "less-illiteracy", r"14/57 against 13/43 [^=]*= 0\.65\."),
        ("ss-mi", "less-illiteracy", r"1/57 against 6/43 [^=]*= 0\.040\."),
        ("ss-mi", "less-illiteracy", r"Welch's p = 0\.30\..*24 people"),
        ("sao-multiclass", "four-best-band", r"55\.9 .*selected band.*53\.3 .*fixed band"),
        ("sao-multiclass", "lower-beta", "13–26 Hz, the same as beta"),
        ("p300-fingers", "narrow", r"× 36\) = 79\.81.*× 72\) = 79\.81"),
        ("p300-fingers", "whole", r"× 36\) = 67\.04.*× 72\) = 67\.04"),
        ("p300-friction", "itr-equation", "log₂N where .* log₂Acc"),
        ("p300-friction", "repetitions-p", r"unrounded.* 0\.241"),
        ("p300-friction", "accuracy-d", r"rounded means and SDs with r = 0\.89 "),
        ("p300-friction", "silk-itr", r"2 choices = 0\.96"),
        ("p300-friction", "linen-itr", r"2 choices = 2\.04"),
    ],
)
def test_notes(study, claim, pattern):
    finding = findings(study)[claim]
    assert re.search(pattern, f"{finding.reason} {finding.note}")


def test_the_friction_table_follows_from_its_rows():
    paper = Paper(CLAIMS["p300-friction"])
    printed, again = (
        published_figures.as_printed(paper, "table2"),
        published_figures.recomputed(paper, "table2", findings("p300-friction")),
    )
    assert again.rows[:10] == printed.rows[:10]
    assert again.rows[10:] == [
        ["Mean", "64.50", "75.50", "4.61", "6.95", "3.355", "3.45"],
        ["SD", "17.23", "17.39", "3.62", "4.74", "0.18", "0.28"],
        ["p", "", "0.007", "", "0.007", "", "0.183"],
        ["d", "", "1.355", "", "1.320", "", "0.435"],
    ]
    rates = [f for claim, f in findings("p300-friction").items() if re.match(r"table2.*itr", claim)]
    assert [finding.verdict for finding in rates] == ["consistent"] * 20


@pytest.mark.parametrize("study", CLAIMS)
def test_what_needs_data_names_its_table_or_says_that_none_can_test_it(study):
    reasons = [one.reason for one in findings(study).values() if one.verdict == "needs-data"]
    assert reasons
    assert all(re.search(r"\.tsv would test it|No table of results", one) for one in reasons)
    released = (REPOSITORY / "tests/released/columns.txt").read_text("utf-8").splitlines()
    analysis = Planner(REPOSITORY, Settings(), MODELS).plan(study).study.analysis
    tables = {line.split()[1] for line in released if line.split()[0] == analysis}
    assert {one.data.table for one in Paper(CLAIMS[study]).entries.values() if one.data} <= tables


def test_a_mean_within_its_limits_still_needs_data():
    assert findings("ss-mi")["ss-accuracy"].verdict == "needs-data"


@pytest.mark.parametrize(
    ("old", "new", "claim", "verdict"),
    [
        ("B: 26.26", "B: 26.25", "figure1b.B", "consistent"),
        ("D: 23.75", "D: 23.57", "figure1b.D", "inconsistent"),
        ("C: 30.23", "C: 30.24", "figure4d.C", "rounding"),
        ("D: 23.75", "D: 25.00", "figure1b.total", "inconsistent"),
        ("79.8 ± 10.6", "89.8 ± 10.6", "ss-accuracy", "inconsistent"),
    ],
)
def test_editing_the_file_turns_the_verdict(tmp_path, old, new, claim, verdict):
    path = tmp_path / "edited.yaml"
    path.write_text(CLAIMS["ss-mi"].read_text("utf-8").replace(old, new), "utf-8")
    edited = {finding.claim: finding.verdict for finding in audit(Paper(path))}
    assert edited[claim] == verdict != findings("ss-mi")[claim].verdict


def test_headlines_fall_back_on_the_shipped_claims(tmp_path):
    rows = {row.label: row for row in headlines(tmp_path)}
    assert {row.study for row in rows.values()} == set(CLAIMS)
    ss, linen = rows["SS"], rows["Linen"]
    assert (ss.accuracy, ss.sd, ss.people, ss.trials, ss.illiterate) == (79.8, 10.6, 57, 120, 14)
    assert (ss.chance, ss.corrected_chance, ss.itr) == (50, 61.67, None)
    assert (linen.accuracy, linen.choices, linen.chance, linen.itr) == (75.5, 5, 20, 6.95)


@pytest.mark.parametrize("study", CLAIMS)
def test_every_printed_value_is_in_the_paper(shared, study):
    text = (shared / "papers" / f"{study}.txt").read_text("utf-8")
    numbers = set(re.findall(r"\d+(?:\.\d+)?", text.replace("Seventeen", "17")))
    printed = {re.sub("[<>=~]", "", finding.printed) for finding in findings(study).values()}
    assert printed - numbers <= {""}


@pytest.mark.parametrize("study", CLAIMS)
def test_the_cohorts_are_those_of_the_shipped_study(study):
    plan = Planner(REPOSITORY, Settings(), MODELS).plan(study)
    planned = {
        arm: {entry.cohort: len(entry.sessions) for entry in plan.sets if entry.arm == arm}
        for arm in plan.arms
    }
    assert Paper(CLAIMS[study]).claims.cohorts == planned


def test_a_step_that_the_paper_does_not_print_says_where_it_comes_from():
    findings = audit(Paper(REPOSITORY / "config" / "claims" / "ss-mi.yaml"))
    (gap,) = [finding for finding in findings if finding.claim == "illiteracy-gap"]
    assert "30.233 % is 13 of 43, and 24.561 % is 14 of 57" in gap.reason
