from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import somabci
from somabci.analyses.cued.settings import Decoding
from somabci.analyses.two_class.accuracy.certainty import (
    PERSON_COLUMNS,
    SESSION_COLUMNS,
    person_side,
    session_certainty,
)
from somabci.analyses.two_class.accuracy.session import decode_session
from somabci.study.scores.table import Metric
from tests.support import planted_run

CLASSES = ("left", "right")
QUICK = {"bands": {"planted": (20, 26), "alpha": (8, 13)}, "repeats": 2, "folds": 5}


def side_of(result):
    row = {name: result[name] for name in ("n_trials", "accuracy", "nested_accuracy")}
    return person_side(pd.DataFrame([row | session_certainty(result, Metric())]), True, Metric())


def test_p_is_on_by_default_and_turning_it_off_changes_nothing_else():
    on, off = (
        decode_session([planted_run()], CLASSES, Decoding(**QUICK, **keys))
        for keys in ({}, {"p_value": False})
    )
    assert on["p"] < 0.001 and on["p_note"] is None and side_of(on).side == "over"
    assert off == on | {"p": None, "p_note": "'decoding.p_value' is off"}


@pytest.mark.parametrize("p_value", [True, False])
def test_drift_over_two_blocks_gives_no_p_and_no_sure_side(p_value):
    run = planted_run(n_trials=60, strength=0)
    markers = [replace(m, name=CLASSES[i >= 30]) for i, m in enumerate(run.markers)]
    samples = run.read(0, run.n_samples) * np.geomspace(1, 30, run.n_samples)
    run = replace(run, markers=tuple(markers), read=lambda start, stop: samples[:, start:stop])
    result = decode_session([run], CLASSES, Decoding(**QUICK, p_value=p_value))
    assert result["p"] is None and "come in blocks" in result["p_note"]
    side = side_of(result)
    assert side.low > 70 and side.side == "unsure" and "drift" in side.note


def test_a_session_with_trials_left_out_and_a_repeated_marker_has_a_p():
    run = planted_run(n_trials=60)
    run = replace(run, markers=(replace(run.markers[0]), *run.markers))
    for trials in ("first", "last"):
        settings = Decoding(**QUICK, trials=trials, trials_per_class=20)
        assert decode_session([run], CLASSES, settings)["p"] < 0.01


def test_a_table_with_counts_gets_the_binomial_p_and_sides_from_all_sessions():
    table = pd.DataFrame(
        {
            "subject": [*"aaaa", "b", "c", "d"],
            "session": [1, 2, 3, 4, 1, 1, 1],
            "accuracy": [58, 60, 62, 71, 90, 72, 55],
            "n_trials": [100] * 6 + [None],
        }
    )
    results = somabci.analyse_scores(table)
    sessions, subjects = results.table("sessions"), results.table("subjects")
    expected = stats.binom.sf(table["accuracy"] - 1, table["n_trials"].astype(float), 0.5)
    np.testing.assert_allclose(sessions["p"], expected, rtol=1e-5)
    assert "independent trials" in sessions["p_note"][0] and "no count" in sessions["p_note"][6]
    assert subjects["side_of_70"][:3].tolist() == ["under", "over", "unsure"]
    assert pd.isna(subjects["side_of_70"][3]) and "no count" in subjects["side_note"][3]
    assert list(subjects)[-9:] == ["n_sessions", *SESSION_COLUMNS, *PERSON_COLUMNS]
    said = " ".join(results.headline)
    assert (
        "1 person is surely under 70 %, 1 surely over and 1 unsure (1 without an interval)" in said
    )


def test_a_table_of_bands_pays_for_the_choice_of_band():
    table = pd.DataFrame({"subject": ["a", "b"], "alpha": [64, 83], "beta": [50, 60]})
    both, one = (
        somabci.analyse_scores(own, n_trials=100).table("subjects")
        for own in (table, table[["subject", "alpha"]])
    )
    np.testing.assert_allclose(both["p"], 2 * one["p"], rtol=1e-5)
    assert (both["overall_low"] < one["overall_low"]).all()


def test_an_auc_has_no_p_and_no_side_and_says_why():
    table = pd.DataFrame({"subject": ["a", "b"], "auc": [0.9, 0.6], "n_trials": 100})
    results = somabci.analyse_scores(table)
    subjects = results.table("subjects")
    assert subjects[["p", "side_of_70"]].isna().all(axis=None)
    assert set(subjects["side_note"]) == {"AUC does not count correct trials"}
    assert list(results.table("sessions"))[-5:] == ["metric", *SESSION_COLUMNS]
    assert "surely" not in " ".join(results.headline)
