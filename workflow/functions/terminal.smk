from snakemake.logging import logger

from somabci.running.locks import lock_run
from somabci.running.messages import check_recordings, say_headlines, say_what_the_data_are
from somabci.running.progress import show_progress


onstart:
    or_exit(lock_run)
    say_what_the_data_are(map(plan, SETTINGS.studies))
    or_exit(check_recordings, map(plan, SETTINGS.studies))
    if not (workflow.output_settings.verbose or workflow.output_settings.printshellcmds):
        show_progress(logger)


onsuccess:
    say_headlines(SETTINGS.studies)
