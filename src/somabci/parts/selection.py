"""What choosing the best band and the best session adds to a two-class study's results."""

from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.report.parts import FigureSpec, Part
from somabci.study.plan import Plan

FIGURE = FigureSpec(
    "selection",
    "What selection adds",
    "For each arm, from the left: every session with and without the choice of band; then the "
    "mean, the share under 70 % and the groups of people under each rule, with 95 % intervals. "
    "The first rule is the paper's, and the dashed lines mark its values.",
    "somabci.analyses.two_class.figures.selection_figure",
    ("selection", "sessions", "band_accuracy"),
)


def part(plan: Plan) -> Part | None:
    if not isinstance(plan.study, TwoClassStudy):
        return None
    return Part(
        30, ("selection",), (FIGURE,), "somabci.analyses.two_class.chapters.selection_chapter"
    )
