"""What went into a study: each session's quality, exclusions, input files and versions."""

from somabci.report.parts import Part
from somabci.study.plan import Plan

TABLES = ("quality", "inputs")


def part(plan: Plan) -> Part:
    tables = TABLES if any(plan.recordings()) else ()
    return Part(order=90, tables=tables, narrator="somabci.report.quality_chapter")
