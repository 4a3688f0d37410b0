"""The decoder across people: its tables, figure and chapter, and how classes are matched."""

from collections.abc import Sequence

from somabci.common.deferred import deferred_imports
from somabci.report.sections import FigureSpec, Section

with deferred_imports():
    from somabci.analyses.two_class.across_people.report import chapter, draw

ACROSS_PEOPLE_TABLES = ("across_people", "across_people_summary")
ACROSS_PEOPLE_FIGURE = FigureSpec(
    "across-people",
    "A decoder trained on the other people",
    "Each dot is a person, with the mean of their sessions, and the cross is the mean over people "
    "with its 95 % intervals. Above the diagonal, the other people's trials train a better decoder "
    "than the person's own. The dashed lines are at 50 %.",
    draw,
    ACROSS_PEOPLE_TABLES,
)
ACROSS_PEOPLE_SECTION = Section(ACROSS_PEOPLE_TABLES, (ACROSS_PEOPLE_FIGURE,), chapter)


def matched(classes: Sequence[str], first: Sequence[str]) -> tuple[str, ...]:
    """A set's two classes in the order of the arm's first set: by name, or else as listed."""
    is_reversed = classes[0] == first[1] or classes[1] == first[0]
    return tuple(classes[::-1] if is_reversed else classes)
