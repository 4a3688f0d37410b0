"""How often each rule finds an effect in data that have none."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from somabci.analyses.two_class.selection import RULES
from somabci.common.wording import spoken
from somabci.stats.groups import reaches
from somabci.stats.intervals import mean_interval, wilson
from somabci.stats.people import best_sessions

PERMUTATION = "permutation test"
BEST_OF_BOTH = "best band, best session"
CHOSEN_BY_RESULT = (RULES["accuracy"], BEST_OF_BOTH)


def rule_scores(sessions: pd.DataFrame, bands: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each rule's name, and the `accuracy` and `chance` of the units that it scores."""
    for band, own in bands.groupby("band", sort=False):
        yield f"{spoken(band)} alone", own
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
