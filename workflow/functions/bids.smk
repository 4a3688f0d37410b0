import json
from functools import cache


@cache
def sessions_by_stem(cohort):
    return {session.stem: session for session in discovered(cohort).sessions}


def session_of(wildcards):
    return sessions_by_stem(wildcards.cohort)[SESSION.format(**wildcards)]


def session_folder(wildcards):
    """What a session job reads."""
    return str(session_of(wildcards).bids_folder)


def conversion_job(wildcards):
    """Only what shapes this session's files: a new subject or title must not convert it again."""
    session = session_of(wildcards)
    cohort = discovered(wildcards.cohort).cohort.model_dump(
        mode="json", exclude={"title", "citation", "license"}
    )
    for design in filter(None, (cohort["source"], cohort["stand_in"])):
        design["subjects"] = [session.subject] if design["kind"] == "simulated" else None
    return json.dumps({"cohort": cohort, "session": session.model_dump()})


def recorded_files(wildcards):
    return [run.path for run in session_of(wildcards).runs]


def conversion_step(wildcards):
    found = discovered(wildcards.cohort)
    if found.data != "simulated":
        return "convert"
    return f"simulate_{(found.cohort.stand_in or found.cohort.source).paradigm}"


def dataset_sessions(wildcards):
    """Those that the studies in hand need, and those that an earlier run converted."""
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
    return digest(found.cohort.model_dump_json(), found.data)
