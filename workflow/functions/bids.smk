from functools import cache

from somabci.pipeline.fetching_planner import FetchingPlanner
from somabci.study.conversion import Conversion
from somabci.study.sources.patterns import check_present
from somabci.study.conversion import files_stamp, session_files

# A cluster's node runs the job that it is given, on files that the main process has fetched.
if workflow.is_main_process:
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


def conversion_code(wildcards):
    cohort = discovered(wildcards.cohort).cohort
    session = session_of(wildcards)
    modules = [
        cohort.source_of(session).converter,
        *([cohort.marker_reader] if session.runs else []),
    ]
    return code("convert_session", *modules)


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


def cohort_digest(wildcards):
    found = discovered(wildcards.cohort)
    people = (session.participant.model_dump_json() for session in found.sessions)
    return digest(found.cohort.model_dump_json(), found.data, *people)
