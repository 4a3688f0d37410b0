"""study.json: the settings and sessions that all of a study's tables and figures rest on."""

from pathlib import Path

from somabci.common.storage import write_text
from somabci.running.pruning import prune, prune_links
from somabci.study.planner import Planner
from somabci.study.project import Settings


def run(study: str, output: str, settings: str) -> None:
    planner = Planner(Path(), Settings.model_validate_json(settings))
    plan = planner.plan(study)
    prune(Path(output).parent, plan)
    for cohort in plan.cohorts:
        prune_links(cohort, planner.cohort(cohort).sessions)
    write_text(Path(output), plan.model_dump_json(indent=1) + "\n")
