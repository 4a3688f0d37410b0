"""study.json, which all of a study's results rest on, and the steps that read it."""

import importlib
from pathlib import Path

from somabci.analyses.registry import MODELS
from somabci.pipeline.pruning import prune, prune_links
from somabci.pipeline.terminal import check_recordings, say_what_has_left
from somabci.study.main_config import Settings
from somabci.study.plan import read_plan, write_plan
from somabci.study.planner import Planner
from somabci.study.results import Results


def study_step(module: str, folder: str, *arguments: str) -> None:
    importlib.import_module(module).run(open_results(Path(folder)), *arguments)


def open_results(folder: Path) -> Results:
    return Results(folder, read_plan(folder, MODELS))


def store_plan(study: str, output: str, settings: str, check: str = "") -> list[Path]:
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
