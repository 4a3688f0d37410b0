"""What choosing the best band, and then the best session, adds to the results."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from somabci.analyses.two_class.metric_tables import write_scores_table
from somabci.analyses.two_class.study_metric import metric_of
from somabci.stats.groups import GROUPS, performance_group, under_70
from somabci.stats.intervals import mean_interval
from somabci.stats.people import SESSION_KEY, best_sessions, share_under_70, shift
from somabci.study.results import Results
from somabci.study.scores.table import Metric

# The ways to score a session, and what they are called in figures and reports.
RULES = {
    "accuracy": "best band",
    "nested_accuracy": "nested",
    "run_out_accuracy": "run left out",
    "mean_of_bands": "mean of bands",
}
LEVELS = {
    "session": "all sessions",
    "best_session": "best session",
    "mean_session": "mean session",
}
MEAN_COLUMNS = {
    "mean": "Mean accuracy, %",
    "ci_low": "Lower end of its 95 % interval",
    "ci_high": "Upper end of its 95 % interval",
    "below_70": "How many are under 70 %",
    "below_70_share": "Their share, %",
    "below_70_low": "Lower end of the share's 95 % Wilson interval",
    "below_70_high": "Upper end of the share's 95 % Wilson interval",
}
_SELECTION_COLUMNS = MEAN_COLUMNS | {
    "rule": "How a session is scored: a column of sessions.tsv, or mean_of_bands",
    "level": "session; best_session (a person's best by accuracy); mean_session (a person's mean)",
    "n": "Sessions or people that the rule can score",
    "sd": "Standard deviation, points",
    "shift": "The mean minus that of accuracy in the same sessions, or in the same people's best",
    "shift_low": "Lower end of the shift's 95 % interval",
    "shift_high": "Upper end of the shift's 95 % interval",
    "below_70_shift": "The same difference for the share under 70 %, points",
    "regrouped": "How many fall in another group than by accuracy",
    **{f"group_{name.lower()}": f"How many are in group {name}" for name in GROUPS},
}


def with_mean_of_bands(sessions: pd.DataFrame, band_accuracy: pd.DataFrame) -> pd.DataFrame:
    """The accuracy expected from a random band. Unlike nested selection, it needs no EEG."""
    by_session = band_accuracy.astype({"accuracy": float}).groupby(SESSION_KEY)["accuracy"]
    means = by_session.mean()[by_session.count() > 1]
    return sessions.assign(
        mean_of_bands=means.reindex(pd.MultiIndex.from_frame(sessions[SESSION_KEY])).to_numpy()
    )


def compare_rules(sessions: pd.DataFrame, metric: Metric | None = None) -> pd.DataFrame:
    """One row per arm, rule and level, beside the paper's rule for the same sessions."""
    rows = []
    for arm, own in sessions.groupby("arm", sort=False):
        for rule in RULES:
            if rule in own and own[rule].notna().any():
                for level, units in _levels(own.dropna(subset=rule), rule):
                    rows.append(
                        {"arm": arm, "rule": rule, "level": level}
                        | _describe(units, metric or Metric())
                    )
    return pd.DataFrame(rows)


def _levels(sessions: pd.DataFrame, rule: str) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each unit's `value` and `chance`, and what the paper's rule gives it: `accuracy`."""
    sessions = sessions.assign(value=sessions[rule], own_chance=sessions["chance"])
    yield "session", sessions
    yield "best_session", (best := best_sessions(sessions))
    means = sessions.groupby("person")[["value", "own_chance"]].mean()
    yield "mean_session", best[["person", "accuracy", "chance"]].join(means, on="person")


def _describe(units: pd.DataFrame, metric: Metric) -> dict[str, Any]:
    values, n = units["value"], len(units)
    groups = list(map(performance_group, values, units["own_chance"]))
    papers_groups = map(performance_group, units["accuracy"], units["chance"])
    row = {"n": n, "mean": values.mean(), "sd": values.std()}
    row["ci_low"], row["ci_high"] = np.clip(mean_interval(values.to_numpy()), *metric.limits)
    row |= shift(values - units["accuracy"], widest=np.ptp(metric.limits))
    row |= share_under_70(values)
    row["below_70_shift"] = 100 * (row["below_70"] - under_70(units["accuracy"]).sum()) / n
    counts = {
        "regrouped": sum(
            ours != theirs for ours, theirs in zip(groups, papers_groups, strict=True)
        ),
        **{f"group_{name.lower()}": groups.count(name) for name in GROUPS},
    }
    return row | (counts if metric.has_groups else dict.fromkeys(counts, np.nan))


def person_rows(compared: pd.DataFrame) -> pd.DataFrame:
    """The rows of `compare_rules` that count people; the mean session only where some recur."""
    counts = compared.pivot(index=["arm", "rule"], columns="level", values="n")
    recur = (counts["session"] > counts["best_session"]).groupby("arm").any()
    is_mean = (compared["level"] == "mean_session") & compared["arm"].map(recur)
    return compared[(compared["level"] == "best_session") | is_mean]


def run(results: Results) -> None:
    sessions = with_mean_of_bands(results.table("sessions"), results.table("band_accuracy"))
    description = "Means, groups and rates under each way of choosing the band and the session"
    compared = compare_rules(sessions, metric_of(results.plan))
    write_scores_table(results, "selection", compared, description, _SELECTION_COLUMNS)
