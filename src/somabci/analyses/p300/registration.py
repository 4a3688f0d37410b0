"""What the shared code needs to know about this analysis."""

from somabci.analyses.analysis import Analysis
from somabci.analyses.p300.contents import sections
from somabci.analyses.p300.p300_cohort import P300Cohort, are_roles
from somabci.analyses.p300.settings import P300Study

ANALYSIS = Analysis(
    study=P300Study,
    sections=sections,
    header_check="somabci.analyses.p300.header_check",
    rules=("p300",),
    cohort=P300Cohort,
    person_chapters="somabci.analyses.p300.person_chapters",
    person_inputs=("decoding.json",),
    suits=lambda cohort: "selections" in cohort or are_roles(cohort.get("events", ())),
    proposer="somabci.analyses.p300.proposal",
)
