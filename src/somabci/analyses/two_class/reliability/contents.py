"""The table, figure and chapter on people who have several sessions in an arm."""

from collections import Counter

from somabci.common.deferred import deferred_imports
from somabci.report.sections import FigureSpec, Section
from somabci.study.plan import Plan

with deferred_imports():
    from somabci.analyses.two_class.reliability.report import chapter, draw

RELIABILITY_FIGURE = FigureSpec(
    "reliability",
    "The same people in several sessions",
    "A column is a person and a dot a session; people are sorted by their mean. Orange marks those "
    "who have sessions on both sides of the dashed line, where there is one.",
    draw,
    ("reliability", "sessions"),
)
RELIABILITY_SECTION = Section(("reliability",), (RELIABILITY_FIGURE,), chapter)


def has_repeated_sessions(plan: Plan) -> bool:
    """Whether anyone has more than one session in an arm."""
    counts = Counter((entry.arm, own.person) for entry in plan.sets for own in entry.sessions)
    return any(count > 1 for count in counts.values())
