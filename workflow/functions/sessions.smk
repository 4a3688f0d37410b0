import json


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


def study_setting(section):
    """A params function: this section of the study's settings, as JSON."""
    return lambda wildcards: getattr(plan(wildcards.study).study, section).model_dump_json()


def maps_job(wildcards):
    return plan(wildcards.study).study.measures(set_of(wildcards)).model_dump_json()


def shared_paths(wildcards):
    cohorts = plan(wildcards.study).cohorts.values()
    return sorted({path for cohort in cohorts for path in cohort.source.shared_files(Path())})


def shared_files(wildcards):
    """The input files that belong to a whole cohort, such as a table of accuracies."""
    return as_inputs(shared_paths(wildcards))


def shared_files_stamp(wildcards):
    return stamp(shared_paths(wildcards))
