# Snakemake trusts any output that is newer than its inputs. We compare its checksums first.

from functools import cache

from somabci.pipeline.stored_files import StoredFiles
from somabci.study.sessions import DOWNLOADS

STORED_FILES = StoredFiles()


def check_stored_files_of(rules):
    """An input function is the one hook that every job has, also in a module and in a dry run."""
    for one in rules:
        if RUN_STEP in (one.shellcmd or ""):
            one.set_input(output_check(one))


def output_check(checked_rule):
    def no_further_inputs(wildcards):
        if workflow.is_main_process:  # a cluster's node runs the job that it is given
            outputs, _ = checked_rule.expand_output(dict(wildcards.items()))
            force_if_damaged(tuple(outputs))
        return []

    return no_further_inputs


@cache
def force_if_damaged(outputs):
    is_damaged = or_exit(STORED_FILES.must_be_made_again, map(Path, outputs), start_writing())
    if is_damaged or any(map(has_lost_its_settings, outputs)):
        workflow.dag.forcefiles.update(outputs)


def has_lost_its_settings(output):
    """Without its record of a job's params, Snakemake would not see that the config has changed."""
    if not runs_jobs() or not workflow.execution_settings.keep_metadata:
        return False
    is_result = Path(output).exists() and not Path(output).is_relative_to(DOWNLOADS)
    return is_result and workflow.persistence.metadata(output) is None


def runs_jobs():
    """True for a dry run too; not for --dag, --report and the like."""
    return workflow.executor_plugin is not None


@cache
def start_writing():
    """Whether this run may write. If so, save what only a study.json knows before that goes."""
    if not runs_jobs() or workflow.dryrun:
        return False
    or_exit(PLANNER.used.restore)
    return True
