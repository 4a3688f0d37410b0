import json
from functools import cache

from somabci.pipeline.fetching_planner import FetchingPlanner
from somabci.study.conversion import Conversion, files_stamp, session_files
from somabci.study.sources.patterns import check_present

# A cluster's node runs the job that it is given, on files that the main process has fetched.
if RUN.is_main_process:
    PLANNER = FetchingPlanner(Path(), SETTINGS, MODELS, may_write=lambda: start_writing())


@cache
def sessions_by_stem(cohort):
    sessions = discovered(cohort).sessions
    or_exit(check_present, sessions)
    return {session.stem: session for session in sessions}


def session_of(wildcards):
    return sessions_by_stem(wildcards.cohort)[SESSION.format(**wildcards)]


def session_folder(wildcards):
    """What a session job reads."""
    return str(session_of(wildcards).stored)


def conversion_job(wildcards):
    cohort = discovered(wildcards.cohort).cohort
    return Conversion.of(cohort, session_of(wildcards)).model_dump_json()


def recorded_files(wildcards):
    reading = discovered(wildcards.cohort).cohort.reading
    return as_inputs(session_files(session_of(wildcards), reading))


def recorded_files_stamp(wildcards):
    reading = discovered(wildcards.cohort).cohort.reading
    return files_stamp(session_of(wildcards), reading)


def converter_and_readers(wildcards):
    cohort, session = discovered(wildcards.cohort).cohort, session_of(wildcards)
    return [cohort.source_of(session).converter, *reading_code(cohort, session)]


def dataset_sessions(wildcards):
    """Those that this run's studies need, and those that an earlier run converted."""
    sessions = discovered(wildcards.cohort).sessions
    needed = {
        session.stem
        for study in SETTINGS.studies
        for entry, session in plan(study).recordings()
        if entry.cohort == wildcards.cohort
    }
    return [
        str(session.bids_folder)
        for session in sessions
        if not needed or session.stem in needed or session.bids_folder.is_dir()
    ]


def frozen_cohort(wildcards):
    found = discovered(wildcards.cohort)
    content = {
        "cohort": found.cohort.model_dump(mode="json"),
        "data": found.data,
        "sessions": [own.model_dump(mode="json", exclude={"runs"}) for own in found.sessions],
    }
    return f"{frozen({'cohort.json': json.dumps(content)})}/cohort.json"
