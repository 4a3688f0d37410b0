"""The analyses. To add one, write its folder and its rule file, and list the folder here."""

import importlib
from pathlib import Path

from somabci.analyses.analysis import Analysis
from somabci.audit.claims_files import audit_section
from somabci.report.sections import FigureSpec, Section
from somabci.study.config_files import ConfigModels
from somabci.study.plan import Plan

# By name and not by import, so that a change in one analysis does not rerun the jobs of another.
# The first is the default.
_FOLDERS = ("two_class", "multi_class", "p300")

_REGISTERED: list[Analysis] = [
    importlib.import_module(f"somabci.analyses.{folder}.registration").ANALYSIS
    for folder in _FOLDERS
]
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
        tables=("quality", "inputs") if any(plan.recordings()) else (),
        chapter="somabci.analyses.quality",
        options={"other_tables": [name for section in own for name in section.tables]},
    )
    return [*own, *filter(None, [audit_section(Path(), plan.name)]), quality]


def figures_of(plan: Plan) -> dict[str, FigureSpec]:
    return {figure.name: figure for section in sections_of(plan) for figure in section.figures}
