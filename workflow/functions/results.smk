import json
import re

from somabci.analyses.registry import analysis_of, figures_of, sections_of
from somabci.common.wording import SIMULATED
from somabci.pipeline.headlines import study_headlines
from somabci.study.plan import LINKS_FILE, PLAN_FILE, plan_text


@cache
def frozen_plan(study):
    own = plan(study)
    links = {
        name: [str(session.stored) for session in discovered(name).sessions if session.in_place]
        for name in own.cohorts
    }
    return frozen({PLAN_FILE: plan_text(own), LINKS_FILE: json.dumps(links)})


def score_function(wildcards):
    return [analysis_of(plan(wildcards.study)).session_score.of]


def figure_spec(wildcards):
    return figures_of(plan(wildcards.study))[wildcards.figure]


def figure_function(wildcards):
    return [figure_spec(wildcards).draw]


def figure_tables(wildcards):
    return tables(*figure_spec(wildcards).tables, study=wildcards.study)


def figure_labels(wildcards):
    return {"figure": figure_spec(wildcards).title}


def figure_caption(wildcards):
    """For `snakemake --report`. Escaped, so that a user's names are not read as markup."""
    spec = figure_spec(wildcards)
    notice = f"{SIMULATED}. " if plan(wildcards.study).data == "simulated" else ""
    return re.sub(r"([^A-Za-z0-9 ])", r"\\\1", f"{notice}{spec.title}. {spec.caption}")


def report_inputs(wildcards):
    study, sections = wildcards.study, sections_of(plan(wildcards.study))
    figures = [f"results/{study}/figures/{name}.png" for name in figures_of(plan(study))]
    return tables(*(name for section in sections for name in section.tables), study=study) + figures


def chapters_of_report(wildcards):
    return [section.chapter for section in sections_of(plan(wildcards.study)) if section.chapter]


def requested_pages(wildcards):
    """The reports of the studies that were asked for, and the pages that their sections add."""
    sections = [section for study in SETTINGS.studies for section in sections_of(plan(study))]
    reports = [f"results/{study}/report.html" for study in SETTINGS.studies]
    return [*reports, *dict.fromkeys(page for section in sections for page in section.other_pages)]


def other_headlines(wildcards):
    """Not inputs, which would make this run bring those studies up to date too."""
    others = {name: own for name, own in study_headlines().items() if name not in SETTINGS.studies}
    return digest(repr(others))
