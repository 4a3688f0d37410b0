from snakemake.logging import logger

from somabci.pipeline.locks import lock_run
from somabci.pipeline import messages
from somabci.pipeline.progress import show_progress


def studies_of_this_run():
    """From the jobs, since a target file may belong to a study that was not named."""
    found = {job.wildcards_dict.get("study") for job in workflow.dag.jobs} - {None}
    return [name for name in dict.fromkeys([*SETTINGS.studies, *sorted(found)]) if name in found]


onstart:
    or_exit(lock_run)
    messages.say_what_the_data_are(map(plan, studies_of_this_run()))
    or_exit(messages.check_recordings, map(plan, studies_of_this_run()))
    if not (workflow.output_settings.verbose or workflow.output_settings.printshellcmds):
        show_progress(logger)


onsuccess:
    messages.say_headlines(studies_of_this_run())


onerror:
    messages.say_how_to_exclude(map(plan, studies_of_this_run()))
