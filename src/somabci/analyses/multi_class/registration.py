"""What the shared code needs to know about this analysis."""

from somabci.analyses.analysis import Analysis
from somabci.analyses.multi_class.contents import sections
from somabci.analyses.multi_class.settings import MultiClassStudy

ANALYSIS = Analysis(
    study=MultiClassStudy,
    sections=sections,
    header_check="somabci.analyses.multi_class.header_check",
    rules=("cued_trials", "multi_class"),
    proposer="somabci.analyses.cued.proposal",
    person_chapters="somabci.analyses.multi_class.person_chapters",
    person_inputs=("details.json",),
    suits=lambda cohort: len(cohort.get("events", ())) > 2,
)
