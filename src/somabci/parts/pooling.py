"""The meta-analysis of a two-class study: its sets pooled, and the mixed model."""

from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.report.parts import FigureSpec, Part
from somabci.study.plan import Plan

POOLING_TABLES = ("set_means", "pooled", "mixed_model")
FIGURE = FigureSpec(
    "forest",
    "The sets, pooled",
    "Squares are the sets' means, sized by weight, with 95 % intervals. The diamond spans the "
    "interval of the random-effects mean, and the thick bar the prediction interval for the mean "
    "of a new set.",
    "somabci.analyses.two_class.figures.forest",
    ("set_means", "pooled"),
)


def part(plan: Plan) -> Part | None:
    if not isinstance(plan.study, TwoClassStudy):
        return None
    figures = (FIGURE,) if len(plan.sets) > len(plan.arms) else ()  # some arm has two sets
    return Part(40, POOLING_TABLES, figures, "somabci.analyses.two_class.chapters.pooling_chapter")
