import re
from pathlib import Path

from somabci.report.parts import figures_of, parts_of
from somabci.common.wording import SIMULATED


def figure_spec(wildcards):
    return figures_of(plan(wildcards.study))[wildcards.figure]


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
    study, parts = wildcards.study, parts_of(plan(wildcards.study))
    figures = [f"results/{study}/figures/{name}.png" for name in figures_of(plan(study))]
    return tables(*(name for part in parts for name in part.tables), study=study) + figures


def report_code(wildcards):
    parts = parts_of(plan(wildcards.study))
    narrators = (part.narrator for part in parts if part.narrator)
    return code("report", *narrators)


def pages_in_hand(wildcards):
    """The reports of the studies that were asked for, and the pages that their parts add."""
    parts = [part for study in SETTINGS.studies for part in parts_of(plan(study))]
    reports = [f"results/{study}/report.html" for study in SETTINGS.studies]
    return [*reports, *dict.fromkeys(page for part in parts for page in part.extra_targets)]


def other_headlines(wildcards):
    """Not inputs, which would make this run bring those studies up to date too."""
    paths = sorted(Path("results").glob("*/headline.json"))
    others = [path for path in paths if path.parent.name not in SETTINGS.studies]
    return digest(*(f"{path} {path.read_text(encoding='utf-8')}" for path in others))
