"""False alarms, for a two-class study whose cohorts are all simulated with no effect."""

from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.report.parts import FigureSpec, Part
from somabci.study.plan import Plan
from somabci.study.sources.simulated import Design

FIGURE = FigureSpec(
    "calibration",
    "Each rule on data with no effect",
    "(A) Mean accuracy, which should be 50 %. (B) The share that reaches the chance level, or has "
    "a permutation p of at most α; black ticks mark the nominal share. Bars are 95 % intervals. "
    "(C) Where the permutation test is on: its p values, which should follow the diagonal.",
    "somabci.analyses.two_class.figures.false_alarms",
    ("calibration", "sessions"),
)


def part(plan: Plan) -> Part | None:
    if not isinstance(plan.study, TwoClassStudy) or plan.data != "simulated":
        return None
    for cohort in plan.cohorts.values():
        design = cohort.stand_in if cohort.source.kind == "files" else cohort.source
        if not isinstance(design, Design) or design.effect:
            return None
    return Part(
        5, ("calibration",), (FIGURE,), "somabci.analyses.two_class.chapters.calibration_chapter"
    )
