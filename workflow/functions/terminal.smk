from snakemake.logging import logger

from somabci.common.disk import check_space
from somabci.pipeline.headlines import HEADLINE, withdraw_headlines
from somabci.pipeline.locks import lock_run
from somabci.pipeline import messages
from somabci.pipeline.progress import show_progress


def studies_of_this_run():
    """From the jobs, since a target file may belong to a study that was not named."""
    found = {job.wildcards_dict.get("study") for job in workflow.dag.jobs} - {None}
    return [name for name in dict.fromkeys([*SETTINGS.studies, *sorted(found)]) if name in found]


def studies_reported_by(jobs):
    outputs = {path for job in jobs for path in job.output}
    return [name for name in studies_of_this_run() if f"results/{name}/{HEADLINE}" in outputs]


def session_logs():
    jobs = [job for job in workflow.dag.jobs if "session" in job.wildcards_dict]
    return [log for job in jobs for log in job.log]


onstart:
    or_exit(lock_run)
    if not workflow.touch:
        or_exit(withdraw_headlines, studies_reported_by(workflow.dag.needrun_jobs()))
    messages.say_what_the_data_are(map(plan, studies_of_this_run()))
    or_exit(messages.check_recordings, map(plan, studies_of_this_run()))
    if not (workflow.output_settings.verbose or workflow.output_settings.printshellcmds):
        show_progress(logger)


onsuccess:
    messages.say_headlines(studies_reported_by(workflow.dag.jobs))


onerror:
    or_exit(check_space, Path())
    messages.say_how_to_exclude(map(plan, studies_of_this_run()), session_logs())
