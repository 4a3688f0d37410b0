"""Accuracies, groups and tests of a two-class study: Table 1 and Figures 1, 4 and 5."""

import itertools
from collections.abc import Iterator

from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.common.labels import label
from somabci.report.parts import FigureSpec, Part
from somabci.study.plan import Plan

SESSION_TABLES = ("sessions", "band_accuracy", "table1", "score_notes")
SUMMARY_TABLES = (
    "subjects",
    "summary",
    "groups",
    "bands",
    "overlap",
    "statistics",
    "skipped_tests",
    "dropped_people",
)


def part(plan: Plan) -> Part | None:
    if not isinstance(plan.study, TwoClassStudy):
        return None
    return Part(
        order=10,
        tables=SESSION_TABLES + SUMMARY_TABLES,
        figures=tuple(_figures(plan)),
        narrator="somabci.analyses.two_class.chapters.accuracy_chapter",
    )


def _figures(plan: Plan) -> Iterator[FigureSpec]:
    """The paper's numbers go to the first two arms; further arms add their name."""
    has_eeg = all(map(plan.has_eeg, plan.sets))
    yield FigureSpec(
        "table1",
        "Table 1. The sets",
        "Counted from the data. In brackets: people who are in the first arm too.",
        "somabci.analyses.two_class.figures.table1",
        ("table1",),
    )
    for index, arm in enumerate(plan.arms):
        number = 4 if index else 1
        yield FigureSpec(
            f"figure{number}" + (f"-{label(arm)}" if index > 1 else ""),
            f"Figure {number}. Accuracy in {arm}",
            "(A) Every session in its best band, by set, and the mean with its standard error. "
            "(B) Sessions by group. (C, D) The same for each person's best session. "
            "Dots and grey bars, where there are any, are by nested accuracy.",
            "somabci.analyses.two_class.figures.performance",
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
            + ("" if has_eeg else " Without accuracies by band there is only C."),
            "somabci.analyses.two_class.figures.comparison",
            ("band_accuracy", "subjects", "statistics"),
            {"first": first, "second": second},
        )
