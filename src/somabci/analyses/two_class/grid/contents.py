"""The tables, figures and chapter of the grid of analyses."""

from somabci.common.deferred import deferred_imports
from somabci.report.sections import FigureSpec, Section
from somabci.study.plan import Plan

with deferred_imports():
    from somabci.analyses.two_class.grid.chapter import chapter
    from somabci.analyses.two_class.grid.figures import (
        draw_choices,
        draw_curves,
        draw_differences,
        draw_people,
    )

GRID_TABLES = (
    "sensitivity",
    "sensitivity_summary",
    "sensitivity_choices",
    "sensitivity_people",
    "sensitivity_differences",
    "sensitivity_overall",
)
CURVE_FIGURE = FigureSpec(
    "sensitivity-curve",
    "The result of every analysis",
    "Specification curves of the mean accuracy (left) and the share of people under 70 % (right), "
    "with 95 % intervals. Analyses are sorted by their result, and the marks below give each "
    "one's choices. Orange marks the study's own choices, where the grid holds them.",
    draw_curves,
    ("sensitivity_summary",),
)
CHOICES_FIGURE = FigureSpec(
    "sensitivity-choices",
    "Which choice matters most",
    "The mean accuracy (left) and the share of people under 70 % (right) with each choice in "
    "place of the first in its list, averaged over all other choices. Bars are 95 % intervals.",
    draw_choices,
    ("sensitivity_choices",),
)
PEOPLE_FIGURE = FigureSpec(
    "sensitivity-people",
    "Who crosses the 70 % line",
    "Left: a row is a person and a column an analysis, both sorted by their mean; orange is under "
    "70 %. Right: each person's lowest to highest accuracy, in grey where it crosses the line.",
    draw_people,
    ("sensitivity", "sensitivity_people"),
)
DIFFERENCE_FIGURE = FigureSpec(
    "sensitivity-difference",
    "The difference between arms in every analysis",
    "The difference with its 95 % interval, sorted by size. Filled dots are significant. Orange "
    "marks the study's own choices, where the grid holds them.",
    draw_differences,
    ("sensitivity_differences",),
)


def grid_section(plan: Plan) -> Section:
    return Section(GRID_TABLES, grid_figures(plan), chapter)


def grid_figures(plan: Plan) -> tuple[FigureSpec, ...]:
    arms = {entry.arm for entry, _ in plan.recordings()}
    between_arms = (DIFFERENCE_FIGURE,) if len(arms) > 1 else ()
    return (CURVE_FIGURE, CHOICES_FIGURE, PEOPLE_FIGURE, *between_arms)
