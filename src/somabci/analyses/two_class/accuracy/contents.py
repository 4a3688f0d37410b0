"""The tables and figures of a two-class study's scores: Table 1, and Figures 1, 4 and 5."""

import itertools
from collections.abc import Iterator

from somabci.analyses.two_class.metric import metric_of
from somabci.common.labels import label
from somabci.report.sections import FigureSpec
from somabci.study.plan import Plan
from somabci.study.scores.table import Metric


def accuracy_figures(plan: Plan) -> Iterator[FigureSpec]:
    """The paper's numbers go to the first two arms; further arms add their name."""
    has_eeg, metric = all(map(plan.has_eeg, plan.sets)), metric_of(plan)
    yield FigureSpec(
        "table1",
        "Table 1. The sets",
        "Counted from the data. In brackets: people who are in the first arm too.",
        "somabci.analyses.two_class.accuracy.figures",
        ("table1",),
    )
    panels = (
        "(B) Sessions by group. (C, D) The same for each person's best session. "
        "Dots and grey bars, where there are any, are by nested accuracy."
        if metric.has_groups
        else "(B) The same for each person's best session."
    )
    for index, arm in enumerate(plan.arms):
        number = 4 if index else 1
        yield FigureSpec(
            f"figure{number}" + (f"-{label(arm)}" if index > 1 else ""),
            f"Figure {number}. {metric.title} in {arm}",
            "(A) Every session in its best band, by set, and the mean with its standard error. "
            + panels,
            "somabci.analyses.two_class.accuracy.figures",
            ("sessions", "subjects", "summary", "groups"),
            {"arm": arm},
        )
    for index, (first, second) in enumerate(itertools.combinations(plan.arms, 2)):
        yield FigureSpec(
            "figure5" + (f"-{label(first)}-{label(second)}" if index else ""),
            f"Figure 5. {first} against {second}, in the people who did both",
            "(A) Every person in every band; these points are not independent, so the correlation "
            "within people is given too. (B) One band. "
            "(C) Each person's selected band. (D) Mean and standard error by band."
            + ("" if has_eeg else " Without scores by band there is only C."),
            "somabci.analyses.two_class.accuracy.figures",
            ("band_accuracy", "subjects", "statistics"),
            {"first": first, "second": second},
        )


def selection_figure(plan: Plan) -> FigureSpec:
    metric = metric_of(plan)
    shown = "the mean and the share under 70 %" if metric.has_70_line else "the mean"
    if metric.has_groups:
        shown = "the mean, the share under 70 % and the groups"
    return FigureSpec(
        "selection",
        "What selection adds",
        "For each arm, from the left: every session with and without the choice of band; then "
        f"{shown} of people under each rule, with 95 % intervals. "
        "The first rule is the paper's, and the dashed lines mark its values.",
        "somabci.analyses.two_class.selection",
        ("selection", "sessions", "band_accuracy"),
    )


def compares_with_published(plan: Plan) -> bool:
    """The papers print two-class accuracies of real people."""
    return plan.data != "simulated" and metric_of(plan) == Metric()
