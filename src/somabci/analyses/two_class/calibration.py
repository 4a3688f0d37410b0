"""How often each rule finds an effect in data that have none."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from somabci.analyses.two_class.selection import MEAN_COLUMNS, RULES
from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.common.wording import readable_name
from somabci.stats.groups import reaches
from somabci.stats.intervals import mean_interval, wilson
from somabci.stats.people import best_sessions
from somabci.study.results import Results

PERMUTATION = "permutation test"
BEST_OF_BOTH = "best band, best session"
CHOSEN_BY_RESULT = (RULES["accuracy"], BEST_OF_BOTH)
_COLUMNS = MEAN_COLUMNS | {
    "rule": "How a session, or a person, is scored",
    "n": "Sessions, or people for the best session",
    "passed": "How many reach the chance level, or have a permutation p of at most alpha",
    "passed_share": "Their share, %",
    "passed_low": "Lower end of the share's 95 % Wilson interval",
    "passed_high": "Upper end of the share's 95 % Wilson interval",
    "nominal_share": "The share that the chance level's quantile, or alpha, stands for, %",
}


def rule_scores(sessions: pd.DataFrame, bands: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each rule's name, and the `accuracy` and `chance` of the units that it scores."""
    for band, own in bands.groupby("band", sort=False):
        yield f"{readable_name(band)} alone", own
    for rule, name in RULES.items():
        if rule in sessions and sessions[rule].notna().any():
            yield name, sessions.assign(accuracy=sessions[rule]).dropna(subset="accuracy")
        if rule == "accuracy" and len(best := best_sessions(sessions)) < len(sessions):
            yield BEST_OF_BOTH, best


def calibrate(
    sessions: pd.DataFrame, bands: pd.DataFrame, quantile: float, alpha: float
) -> pd.DataFrame:
    rows = []
    for rule, units in rule_scores(sessions, bands):
        row = {"rule": rule, "n": len(units), "mean": units["accuracy"].mean()}
        row["ci_low"], row["ci_high"] = mean_interval(units["accuracy"].to_numpy())
        rows.append(row | _passes(reaches(units["accuracy"], units["chance"]), 1 - quantile))
    if "permutation_p" in sessions:
        passed = sessions["permutation_p"] <= alpha
        rows.append({"rule": PERMUTATION, "n": len(passed)} | _passes(passed, alpha))
    return pd.DataFrame(rows)


def _passes(passed: pd.Series, nominal: float) -> dict[str, Any]:
    low, high = wilson(int(passed.sum()), len(passed))
    return {
        "passed": passed.sum(),
        "passed_share": 100 * passed.mean(),
        "passed_low": low,
        "passed_high": high,
        "nominal_share": 100 * nominal,
    }


def run(results: Results) -> None:
    settings = results.plan.settings(TwoClassStudy).statistics
    sessions, bands = results.table("sessions"), results.table("band_accuracy")
    rates = calibrate(sessions, bands, settings.chance_quantile, settings.alpha)
    results.write_table("calibration", rates, "False alarms on data with no effect", _COLUMNS)
