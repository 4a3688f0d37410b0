"""A two-class study beside the published figures of the same analysis. Never for simulated data."""

from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.report.parts import FigureSpec, Part
from somabci.study.plan import Plan

FIGURE = FigureSpec(
    "beside-published",
    "Beside the published figures",
    "Each person's best session. (A) Mean accuracy. (B) The share under 70 %. Bars are 95 % "
    "intervals; those of published values are computed from the printed SDs and counts.",
    "somabci.analyses.two_class.figures.beside_published_figure",
    ("beside_published",),
)


def part(plan: Plan) -> Part | None:
    if not isinstance(plan.study, TwoClassStudy) or plan.data == "simulated":
        return None
    return Part(
        45,
        ("beside_published",),
        (FIGURE,),
        "somabci.analyses.two_class.chapters.beside_published_chapter",
    )
