# Each job names its code once, in `params.code`, as "MODULE:FUNCTION" below src/somabci/. The value
# also holds a hash of that code, so Snakemake reruns a job whose code or libraries have changed.

from somabci.analyses.preprocessing.contents import preprocessing_job
from somabci.pipeline.fingerprint import fingerprint, libraries_used
from somabci.pipeline.job import module_in
from somabci.study.conversion import reading_code

with deferred_imports():
    from somabci.pipeline.steps.links import open_link


def step(arguments=""):
    """The shell command that runs `params.code` with these arguments."""
    return f"{RUN_STEP} {{log:q}} {{output:q}} -- {{params.code:q}} {arguments}".strip()


def stamped(*functions, calls=()):
    """`calls` are the deferred functions that these call, which their imports do not show."""
    used = (*map(module_in, functions), *calls)
    return [",".join([fingerprint(*used), *libraries_used(*used)]), *functions]


def code(function, calls=lambda wildcards: ()):
    """For `function(job, *arguments)`."""
    return lambda wildcards: stamped(function, calls=calls(wildcards))


def unhashed_code(function):
    """The same, for a job whose output does not depend on the code."""
    return ["-", function]


def study_code(function, calls=lambda wildcards: ()):
    """For `function(results, *arguments)`."""
    return lambda wildcards: [
        *stamped("pipeline.steps.study:study_step", function, calls=calls(wildcards)),
        f"results/{wildcards.study}",
    ]


def session_code(function):
    """For `function(runs, *arguments)`, which returns a result for each output."""
    return lambda wildcards: _on_sessions(
        wildcards, "analyse_session", function, session_of(wildcards)
    )


def pair_code(function):
    """For `function(runs of the session before, runs, *arguments)`."""
    return lambda wildcards: _on_sessions(
        wildcards, "analyse_pair", function, session_before(wildcards), session_of(wildcards)
    )


def _on_sessions(wildcards, step_name, function, *sessions):
    """The runs are preprocessed as the study asks, less what the wildcard `without` names."""
    in_place = [session for session in sessions if session.in_place]
    readers = [own for one in in_place for own in reading_code(discovered(one.cohort).cohort, one)]
    calls = [open_link, *readers] if in_place else []
    stored, study = [str(session.stored) for session in sessions], plan(wildcards.study)
    if not study.study.preprocess.is_on:
        return [*stamped(f"pipeline.steps.sessions:{step_name}", function, calls=calls), *stored]
    without = wildcards.get("without")
    step = f"pipeline.steps.preprocessed_sessions:{'compare_session' if without else step_name}"
    steps = preprocessing_job(study, set_of(wildcards), without).model_dump_json()
    return [*stamped(step, function, calls=calls), *stored, steps]
