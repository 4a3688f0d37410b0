"""What the shared code needs to know about this analysis."""

from somabci.analyses.analysis import Analysis
from somabci.analyses.two_class.contents import sections
from somabci.analyses.two_class.settings import TwoClassStudy

ANALYSIS = Analysis(
    study=TwoClassStudy,
    sections=sections,
    header_check="somabci.analyses.two_class.header_check",
    rules=("cued_trials", "two_class", "two_class_choices", "next_session"),
    proposer="somabci.analyses.cued.proposal",
    person_chapters="somabci.analyses.two_class.person_chapters",
    person_inputs=("details.json",),
    suits=lambda cohort: len(cohort.get("events", ())) in (1, 2),
)
