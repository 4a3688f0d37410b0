"""study.json, which all of a study's results rest on, and the steps that read it."""

from pathlib import Path

from somabci.analyses.registry import MODELS
from somabci.common.storage import read_stored, write_json
from somabci.common.versions import joined
from somabci.pipeline.job import Job, load
from somabci.pipeline.pruning import prune, prune_links
from somabci.pipeline.terminal import check_recordings, say_what_has_left
from somabci.study.plan import LINKS_FILE, read_plan, versions_file, write_plan
from somabci.study.results import Results
from somabci.study.used_recordings import UsedRecordings


def store_plan(job: Job, frozen: str, check: str = "") -> list[Path]:
    """`frozen` holds the plan from the run's start. `check` asks to check the headers now."""
    plan = read_plan(Path(frozen), MODELS)
    if check:
        check_recordings([plan])
    say_what_has_left(plan.name, UsedRecordings(Path()).add(plan))
    planned = prune(job.output.parent, plan)
    for cohort, links in read_stored(Path(frozen, LINKS_FILE)).items():
        prune_links(cohort, set(map(Path, links)))
    write_plan(job.output.parent, plan)
    return [planned]


def study_step(job: Job, function: str, folder: str, *arguments: str) -> list[Path]:
    """Call a function with a study's results and the arguments. It may return further files."""
    results = open_results(Path(folder))
    written = list(load(function)(results, *arguments) or ())
    versions = joined([job.versions, *results.versions_read])
    for output in job.outputs:
        if output.suffix == ".tsv":
            written.append(versions_file(results.folder, output))
            write_json(written[-1], versions)
    return written


def open_results(folder: Path) -> Results:
    return Results(folder, read_plan(folder, MODELS))
