"""The table and picture that open a two-class report: the paper's figure beside the unbiased."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from somabci.analyses.two_class.metric import metric_of
from somabci.common.wording import listed
from somabci.report.blocks import Overview, TableBlock
from somabci.report.charts import Lane, Swarm, SwarmRow
from somabci.report.estimates import Lacking, mean_of, share_of
from somabci.stats.groups import USABLE, under_70
from somabci.study.results import Results
from somabci.study.scores.table import Metric

PAPERS, UNBIASED, MEAN_SESSION = "paper's rule", "unbiased", "mean session"
_HEADINGS = {
    PAPERS: "Paper's rule, best band and session",
    UNBIASED: "Unbiased, nested band, mean session",
    MEAN_SESSION: "Mean session, best band",
}


def overview(results: Results) -> Overview:
    sessions, metric = results.table("sessions"), metric_of(results.plan)
    arms = {str(arm): own for arm, own in sessions.groupby("arm", sort=False)}
    scores = {arm: person_scores(own) for arm, own in arms.items()}
    frame = pd.DataFrame(_row(arm, own, metric) for arm, own in scores.items())
    rows = [
        SwarmRow(
            arm,
            [Lane(rule, values) for rule, values in own.items()],
            arms[arm]["chance"].mean() if metric.has_groups else None,
        )
        for arm, own in scores.items()
    ]
    lines = {"70 %": float(USABLE)} if metric.has_70_line else {}
    shares = " and share of people, in %," if metric.has_70_line else ""
    title = f"Mean {metric.noun}{shares} with 95 % intervals"
    return Overview(
        TableBlock(title, frame, note=" ".join(_notes(arms, scores))),
        Swarm(metric.axis_label, rows, metric.limits, metric.unit, lines=lines),
    )


def person_scores(sessions: pd.DataFrame) -> dict[str, pd.Series]:
    """One arm's people under each rule that its scores allow."""
    people = sessions.groupby("person", sort=False)
    scores = {PAPERS: people["accuracy"].max()}
    if sessions["nested_accuracy"].notna().any():
        scores[UNBIASED] = people["nested_accuracy"].mean().dropna()
    elif len(people) < len(sessions):
        scores[MEAN_SESSION] = people["accuracy"].mean()
    return scores


def _row(arm: str, scores: dict[str, pd.Series], metric: Metric) -> dict[str, Any]:
    row: dict[str, Any] = {"Arm": arm, "People": len(scores[PAPERS])}
    row |= {_HEADINGS[rule]: mean_of(values, metric.limits) for rule, values in scores.items()}
    row.setdefault(_HEADINGS[UNBIASED], Lacking("needs the EEG"))
    for rule in (PAPERS, UNBIASED) if metric.has_70_line else ():
        if rule in scores:
            row[f"Under 70 %, {rule}"] = share_of(under_70(scores[rule]))
    return row


def _notes(arms: dict[str, pd.DataFrame], scores: dict[str, dict[str, pd.Series]]) -> Iterator[str]:
    yield (
        "The paper's rule takes each person's best band and best session, and both choices raise "
        "the figure. The unbiased one chooses the band without the test fold (nested), and takes "
        "the mean of a person's sessions."
    )
    if any(UNBIASED not in own for own in scores.values()):
        yield "A table of scores gives it only with a column nested_accuracy."
    partial = [
        f"{scored} of {len(own)} sessions in {arm}"
        for arm, own in arms.items()
        if 0 < (scored := own["nested_accuracy"].count()) < len(own)
    ]
    if partial:
        yield f"It rests on only {listed(partial, most=3)}."
