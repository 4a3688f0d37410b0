"""The tables, figure and chapter of the trials' predictions."""

from somabci.common.deferred import deferred_imports
from somabci.report.sections import FigureSpec, Section

with deferred_imports():
    from somabci.analyses.cued.predictions.report import chapter, draw

PREDICTION_TABLES = (
    "predictions",
    "confusion",
    "class_accuracy",
    "balanced_accuracy",
    "class_summary",
)
CONFUSION_FIGURE = FigureSpec(
    "confusion",
    "Which classes are confused",
    "Nested predictions on the first repeat of the folds. Left: how the trials of each class were "
    "classified, in percent and as a count, over all sessions. Right: each person's accuracy in "
    "each class, and the mean with its 95 % interval. The balanced accuracy is the mean over the "
    "classes, and the dashed line is its value for guessing.",
    draw,
    ("confusion", "class_accuracy", "class_summary"),
)
PREDICTION_SECTION = Section(PREDICTION_TABLES, (CONFUSION_FIGURE,), chapter)
