from somabci.analyses.registry import analysis_of, sections_of
from somabci.study.main_config import wants_people


def has_people(study):
    """--config overrules the study's file, and that overrules config/config.yaml."""
    own = plan(study).study.report
    return (
        wants_people(SETTINGS.report, own)
        if "report" in GIVEN
        else wants_people(own, SETTINGS.report)
    )


def people_pages(wildcards):
    return [f"results/{wildcards.study}/people/index.html"] if has_people(wildcards.study) else []


def people_argument(wildcards):
    return "people" if has_people(wildcards.study) else ""


def people_inputs(wildcards):
    own = plan(wildcards.study)
    names = [name for section in sections_of(own) for name in section.tables]
    sessions = session_results(*analysis_of(own).person_inputs)(wildcards)
    return tables(*names, study=wildcards.study) + sessions


def chapters_of_people(wildcards):
    return [analysis_of(plan(wildcards.study)).person_chapters]
