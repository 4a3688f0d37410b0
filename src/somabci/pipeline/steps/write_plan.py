"""study.json: the settings and sessions that all of a study's tables and figures rest on."""

from pathlib import Path

from somabci.analyses.registry import MODELS
from somabci.pipeline.messages import check_recordings, say_what_has_left
from somabci.pipeline.pruning import prune, prune_links
from somabci.study.main_config import Settings
from somabci.study.plan import write_plan
from somabci.study.planner import Planner


def run(study: str, output: str, settings: str, check: str = "") -> list[Path]:
    """`check` is set where the run did not check the headers at its start."""
    planner = Planner(Path(), Settings.model_validate_json(settings), MODELS)
    plan = planner.plan(study)
    if check:
        check_recordings([plan])
    say_what_has_left(study, planner.used.add(plan))
    planned = prune(Path(output).parent, plan)
    for cohort in plan.cohorts:
        prune_links(cohort, planner.cohort(cohort).sessions)
    write_plan(Path(output).parent, plan)
    return [planned]
