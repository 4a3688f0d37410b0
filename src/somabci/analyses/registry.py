"""The analyses. To add one, write its folder and its rule file, and list it here."""

from pathlib import Path

from somabci.analyses.analysis import Analysis
from somabci.analyses.preprocessing.contents import preprocessing_section
from somabci.audit.claims_files import audit_section
from somabci.common.deferred import deferred_imports
from somabci.report.sections import FigureSpec, Section
from somabci.study.config_files import ConfigModels
from somabci.study.plan import Plan

# Deferred, so that a change in one analysis does not rerun the jobs of another.
with deferred_imports():
    from somabci.analyses.multi_class.contents import multi_class
    from somabci.analyses.p300.contents import p300
    from somabci.analyses.quality import chapter
    from somabci.analyses.two_class.contents import two_class

_REGISTERED = [two_class(), multi_class(), p300()]  # the first is the default
ANALYSES = {analysis.name: analysis for analysis in _REGISTERED}
RULE_FILES = list(dict.fromkeys(name for analysis in _REGISTERED for name in analysis.rules))
MODELS = ConfigModels(
    studies=[analysis.study for analysis in _REGISTERED],
    cohorts=list(dict.fromkeys(analysis.cohort for analysis in _REGISTERED)),
)


def analysis_of(plan: Plan) -> Analysis:
    return ANALYSES[plan.study.analysis]


def sections_of(plan: Plan) -> list[Section]:
    """In the order of the report: the analysis's own, then those that every study has."""
    own = list(analysis_of(plan).sections(plan))
    quality = Section(
        tables=("quality", "inputs", "cautions") if any(plan.recordings()) else (),
        chapter=chapter,
        options={"other_tables": [name for section in own for name in section.tables]},
    )
    cleaning = preprocessing_section(plan, analysis_of(plan).session_score)
    return [*own, *filter(None, [cleaning, audit_section(Path(), plan.name)]), quality]


def figures_of(plan: Plan) -> dict[str, FigureSpec]:
    return {figure.name: figure for section in sections_of(plan) for figure in section.figures}
