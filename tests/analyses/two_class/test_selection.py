import numpy as np
import pandas as pd
import pytest

from somabci.analyses.two_class.calibration import calibrate
from somabci.analyses.two_class.selection import compare_rules, person_rows, with_mean_of_bands
from somabci.study.scores.table import Metric

SESSIONS = pd.DataFrame(
    [("p", "1", 92, 80, 0.01), ("p", "2", 84, 82, 0.05), ("q", "1", 72, 58, 0.3)],
    columns=["person", "session", "accuracy", "nested_accuracy", "permutation_p"],
).assign(arm="a", set="s", subject=lambda frame: frame["person"], chance=61.67)
BANDS = pd.concat(
    [SESSIONS.assign(band="x"), SESSIONS.assign(band="y", accuracy=[60, 60, 50])], ignore_index=True
)


def test_each_rule_is_set_against_the_papers():
    rows = compare_rules(with_mean_of_bands(SESSIONS, BANDS)).set_index(["rule", "level"])
    columns = ["n", "mean", "shift", "below_70", "below_70_shift", "regrouped", "group_e"]
    for key, expected in {
        ("accuracy", "best_session"): [2, 82, 0, 0, 0, 0, 0],
        ("accuracy", "mean_session"): [2, 80, -2, 0, 0, 1, 0],
        ("nested_accuracy", "best_session"): [2, 69, -13, 1, 50, 2, 1],
        ("nested_accuracy", "mean_session"): [2, 69.5, -12.5, 1, 50, 2, 1],
        ("mean_of_bands", "session"): [3, 209 / 3, -13, 1, 100 / 3, 3, 1],
    }.items():
        assert rows.loc[key, columns].tolist() == pytest.approx(expected)


def test_a_rule_is_compared_only_in_the_sessions_that_it_can_score():
    rows = compare_rules(SESSIONS.assign(nested_accuracy=[np.nan, np.nan, 58]))
    nested = person_rows(rows).query("rule == 'nested_accuracy'").iloc[0]
    assert nested[["n", "shift"]].tolist() == [1, -14]


@pytest.mark.parametrize(("metric", "widest"), [("accuracy", 100), ("kappa", 200)])
def test_a_shifts_interval_ends_at_the_largest_possible_shift(metric, widest):
    two_people = SESSIONS.assign(nested_accuracy=[40, 82, 72])  # t gives -26 ± 330 points
    rows = compare_rules(two_people, Metric(metric)).set_index(["rule", "level"])
    row = rows.loc["nested_accuracy", "best_session"]
    assert row[["shift_low", "shift", "shift_high"]].tolist() == [-widest, -26, widest]


def test_passes_are_counted_for_each_rule():
    rows = calibrate(SESSIONS, BANDS, 0.995, 0.05).set_index("rule")
    assert rows["passed"].to_dict() == {
        "x alone": 3,
        "y alone": 0,
        "best band": 3,
        "best band, best session": 2,
        "nested": 2,
        "permutation test": 2,
    }
