"""The tables and figures of a two-class study's scores: Table 1, and Figures 1, 4 and 5."""

import itertools
from collections.abc import Iterator

from somabci.analyses.main_test.contents import MODEL_MEANS
from somabci.analyses.two_class.metric import metric_of
from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.common.deferred import deferred_imports
from somabci.common.labels import label
from somabci.report.sections import FigureSpec, Section
from somabci.study.plan import Plan

with deferred_imports():
    from somabci.analyses.two_class.accuracy.chapter import chapter
    from somabci.analyses.two_class.accuracy.figures import (
        draw_comparison,
        draw_performance,
        draw_sets,
    )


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
    MODEL_MEANS,
)


def accuracy_section(plan: Plan) -> Section:
    return Section(SESSION_TABLES + SUMMARY_TABLES, tuple(accuracy_figures(plan)), chapter)


def result_suffixes(plan: Plan) -> list[str]:
    """The endings of the files that the session jobs write for the accuracy tables."""
    has_checks = plan.settings(TwoClassStudy).checks.any
    return ["decoding.json", "checks.json"] if has_checks else ["decoding.json"]


def accuracy_figures(plan: Plan) -> Iterator[FigureSpec]:
    """The paper's numbers go to the first two arms; further arms add their name."""
    has_eeg, metric = all(map(plan.has_eeg, plan.sets)), metric_of(plan)
    yield FigureSpec(
        "table1",
        "Table 1. The sets",
        "Counted from the data. In brackets: people who are in the first arm too.",
        draw_sets,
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
            draw_performance,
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
            draw_comparison,
            ("band_accuracy", "subjects", "statistics"),
            {"first": first, "second": second},
        )
