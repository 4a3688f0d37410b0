"""The windows of the time course, and its tables, figure and chapter."""

import math

from somabci.common.deferred import deferred_imports
from somabci.report.sections import FigureSpec, Section

with deferred_imports():
    from somabci.analyses.two_class.time_course.report import chapter, draw

# Of the windows, in seconds.
FIRST_START = -1.0
STEP = 0.25
LENGTH = 1.0
TIME_COURSE_TABLES = ("time_course", "time_course_summary", "time_course_clusters")
TIME_COURSE_FIGURE = FigureSpec(
    "time-course",
    "Accuracy over the time of a trial",
    f"A decoder is fitted and tested in each window of {LENGTH:g} s. Thin lines are people, and "
    "the thick line is their mean with its 95 % interval. The dashed line is the share of the "
    "larger class. A bar at the bottom marks a cluster of windows above chance; the test does not "
    "say where exactly an effect starts or ends.",
    draw,
    TIME_COURSE_TABLES,
)
TIME_COURSE_SECTION = Section(TIME_COURSE_TABLES, (TIME_COURSE_FIGURE,), chapter)


def window_starts(decoded: tuple[float, float]) -> list[float]:
    """In seconds from the cue, up to the last window that does not end after the decoded one."""
    n_steps = math.floor(round((decoded[1] - LENGTH - FIRST_START) / STEP, 9))
    return [FIRST_START + STEP * step for step in range(n_steps + 1)]
