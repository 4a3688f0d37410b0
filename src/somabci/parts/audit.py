"""The audit of the paper that a study follows, where config/claims/ has one."""

from pathlib import Path

from somabci.audit.claims_files import claims_of_study
from somabci.report.parts import Part
from somabci.study.plan import Plan

AUDIT_PAGE = "results/audit/index.html"


def part(plan: Plan) -> Part | None:
    if claims_of_study(Path(), plan.name) is None:
        return None
    return Part(
        order=80,
        tables=("audit",),
        narrator="somabci.audit.audit_chapter",
        extra_targets=(AUDIT_PAGE,),
    )
