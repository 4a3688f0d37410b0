import json


def session_step(module, arguments="{params.job:q}", output="{output:q}"):
    """The shell command that calls a module's `run(runs, *arguments)` on one session."""
    return step(f"analyse_session somabci.{module} {{input:q}} {output} {arguments}")


def session_code(*modules):
    """A params function. A session that is read in place depends on its markers' reader too."""
    own = [f"somabci.{module}" for module in modules]
    return lambda wildcards: code(
        "analyse_session", *own, discovered(wildcards.cohort).cohort.marker_reader
    )


def session_results(*suffixes):
    """An input function: what the session jobs of a study write under these suffixes."""
    return lambda wildcards: [
        f"results/{wildcards.study}/{entry.session_file(session, suffix)}"
        for suffix in suffixes
        for entry, session in plan(wildcards.study).recordings()
    ]


def set_of(wildcards):
    """The set that a session job belongs to."""
    sets = {(entry.cohort, entry.contrast): entry for entry in plan(wildcards.study).sets}
    return sets[wildcards.cohort, wildcards.contrast]


def analysis_job(section):
    """A params function: a session job's classes, and this section of the study's settings."""
    return lambda wildcards: json.dumps(
        {
            "classes": set_of(wildcards).classes,
            "settings": getattr(plan(wildcards.study).study, section).model_dump(mode="json"),
        }
    )


def shared_paths(wildcards):
    cohorts = plan(wildcards.study).cohorts.values()
    return sorted({path for cohort in cohorts for path in cohort.source.shared_files(Path())})


def shared_files(wildcards):
    """The input files that belong to a whole cohort, such as a table of accuracies."""
    return as_inputs(shared_paths(wildcards))


def shared_files_stamp(wildcards):
    return stamp(shared_paths(wildcards))
