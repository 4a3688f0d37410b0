"""Bands and scalp maps of a two-class study."""

from somabci.catalogue import FigureSpec, Part
from somabci.config.two_class import TwoClassStudy
from somabci.labels import label
from somabci.planning.plan import Plan


def part(plan: Plan) -> Part | None:
    if not isinstance(plan.study, TwoClassStudy):
        return None
    figures = tuple(
        FigureSpec(
            "figure3" + (f"-{label(arm)}" if index else ""),
            f"Figure 3. Frequency bands in {arm}",
            "(A) Accuracy by band in each person's best session; mean and standard error.",
            "somabci.figures.bands",
            ("bands", "statistics"),
            {"arm": arm},
        )
        for index, arm in enumerate(plan.arms)
    )
    return Part(order=20, figures=figures)
