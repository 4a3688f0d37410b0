"""What a study with tables of accuracies must say of them: assumptions, and people dropped."""

from somabci.report.parts import Part
from somabci.study.plan import Plan


def part(plan: Plan) -> Part | None:
    if all(map(plan.has_eeg, plan.sets)):
        return None
    return Part(15, narrator="somabci.analyses.two_class.chapters.scores_chapter")
