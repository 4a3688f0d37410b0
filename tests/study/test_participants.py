"""A participants table with the units and levels that its JSON file describes."""

import json

import pytest

from somabci.common.errors import UserError
from somabci.study.participants import with_participants
from somabci.study.sessions import Session

SESSIONS = [Session.of("lab", None, subject, "1") for subject in ("01", "02")]


def first(work, header, cell, described=None, strict=True):
    path = work.write("participants.tsv", f"participant_id\t{header}\nsub-01\t{cell}\n")
    work.write("participants.json", json.dumps({header: described or {}}))
    return with_participants(SESSIONS[:1], path, None, strict)[0].participant


@pytest.mark.parametrize(
    ("header", "cell", "unit", "years"),
    [
        ("age", "18", "month", 1.5),
        ("age", "300", "Months", 25),
        ("Age", "1461", "day", 4),
        ("age", "52", "weeks", 52 * 7 / 365.25),
        ("age", "25.125", "years old", 25.125),
        ("age", "89+", "year", 89),
        ("age", "\uff12\uff15", None, 25),  # full-width digits
        ("age", "0", None, 0),
        ("age", "25 years", None, 25),
        ("Age (months)", "30", None, 2.5),
        ("age_in_years", "31,5", None, 31.5),
    ],
)
def test_ages_are_turned_into_years(work, header, cell, unit, years):
    assert first(work, header, cell, {"Units": unit}).age == pytest.approx(years, abs=1e-4)


@pytest.mark.parametrize(
    ("cell", "described"),
    [
        ("3", {"Units": "decade"}),
        ("2", {"Levels": {"1": "18 to 25 years", "2": "26 to 35 years"}}),
        ("20-25", {}),
        ("-3", {}),
    ],
)
def test_what_is_no_age_is_refused_or_left_unknown(work, cell, described):
    with pytest.raises(UserError, match="row 2"):
        first(work, "age", cell, described)
    assert first(work, "age", cell, described, strict=False).age is None


@pytest.mark.parametrize(
    ("cell", "levels", "sex"),
    [
        ("1", {"1": "female", "2": "male"}, "F"),
        ("1", {"1": {"Description": "Male participant"}}, "M"),
        ("M", {"M": "mujer", "H": "hombre"}, None),
        ("M", {"M": "masculin", "F": "féminin"}, "M"),
        ("FEMALE", None, "F"),
        ("2", None, None),
    ],
)
def test_levels_say_what_a_code_stands_for(work, cell, levels, sex):
    assert first(work, "sex", cell, {"Levels": levels}, strict=False).sex == sex


def test_the_id_is_the_column_that_names_the_subjects_and_n_a_is_no_person(work):
    rows = "participant_id\tsubject\tage\tperson\nsub-01\t02\t20\tn/a\nsub-02\tx\t30\tn/a\n"
    one, two = with_participants(SESSIONS, work.write("p.tsv", rows), None)
    assert (one.participant.age, two.participant.age) == (20, 30)
    assert one.person != two.person


def test_a_broken_description_is_named_and_another_json_file_is_ignored(work):
    table = work.write("p.tsv", "subject\tage\n01\t18\n")
    work.write("p.json", '[{"subject": "01"}]')
    assert with_participants(SESSIONS[:1], table, None)[0].participant.age == 18
    work.write("p.json", "{age: {Units: month}}")
    with pytest.raises(UserError, match=r"p\.json: is not a JSON"):
        with_participants(SESSIONS[:1], table, None)
