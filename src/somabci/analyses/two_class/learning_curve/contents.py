"""The learning curve's tables, figure and chapter, and the numbers in its rule."""

from somabci.common.deferred import deferred_imports
from somabci.report.sections import FigureSpec, Section

with deferred_imports():
    from somabci.analyses.two_class.learning_curve.report import chapter, draw

STEP = 5  # trials of each class
# A training is enough if a longer one adds at most so many points.
SMALL_GAIN = 2.0
# The longer one must be so many times as long, since the last step of any curve adds little.
LONGER = 1.5
# Where a gain of so many points is inside the interval, the report says "may be enough".
LARGE_GAIN = 5.0

LEARNING_CURVE_TABLES = ("learning_curve", "learning_curve_summary")
LEARNING_CURVE_FIGURE = FigureSpec(
    "learning-curve",
    "Accuracy by the number of calibration trials",
    "The first trials of each class train the decoder, and the last third tests it. Thin lines are "
    "people, and the thick line is their mean with its 95 % interval. The dashed line is the share "
    "of the larger class. A ring marks where the curve levels, if it does.",
    draw,
    LEARNING_CURVE_TABLES,
)
LEARNING_CURVE_SECTION = Section(LEARNING_CURVE_TABLES, (LEARNING_CURVE_FIGURE,), chapter)
