from somabci.analyses.cued.settings import MAP_TABLES
from somabci.analyses.two_class import contents as two_class


rule decode:
    """Band-selected CSP-LDA on one session, with its controls, ERD/ERS and R²."""
    input:
        session_folder,
    output:
        decoding=f"{SESSION_RESULT}_decoding.json",
        maps=f"{SESSION_RESULT}_physiology.json",
    log:
        f"{SESSION_LOG}_decode.log",
    wildcard_constraints:
        study=studies_with("two-class"),
    conda:
        CONDA
    params:
        job=analysis_job("decoding"),
        controls=lambda wildcards: plan(wildcards.study).study.controls.model_dump_json(),
        maps=maps_job,
        code=session_code("analyses.two_class.accuracy.session", SESSION_MAPS),
    shell:
        decode_and_map("analyses.two_class.accuracy.session", "{params.job:q} {params.controls:q}")


rule controls:
    """Gather each session's accuracy before the cue, and that of its best single channel."""
    input:
        PLAN,
        session_results("decoding.json"),
    output:
        tables("controls"),
    log:
        "logs/{study}/controls.log",
    wildcard_constraints:
        study=studies_with("two-class"),
    conda:
        CONDA
    params:
        code=study_code("analyses.two_class.controls.report"),
    shell:
        study_step("analyses.two_class.controls.report")


rule accuracy_tables:
    """Gather the sessions into tidy tables, with chance levels and groups."""
    input:
        PLAN,
        lambda wildcards: session_results(*two_class.result_suffixes(plan(wildcards.study)))(
            wildcards
        ),
        shared_files,
    output:
        tables(*two_class.SESSION_TABLES),
    log:
        "logs/{study}/accuracy_tables.log",
    wildcard_constraints:
        study=studies_with("two-class"),
    conda:
        CONDA
    params:
        scores=shared_files_stamp,
        code=study_code("analyses.two_class.accuracy.tables"),
    shell:
        study_step("analyses.two_class.accuracy.tables")


rule statistics:
    """People, groups, summaries and tests."""
    input:
        PLAN,
        tables("sessions", "band_accuracy"),
    output:
        tables(*two_class.SUMMARY_TABLES),
    log:
        "logs/{study}/statistics.log",
    wildcard_constraints:
        study=studies_with("two-class"),
    conda:
        CONDA
    params:
        code=study_code("analyses.two_class.accuracy.statistics"),
    shell:
        study_step("analyses.two_class.accuracy.statistics")


rule physiology_tables:
    """Gather the sessions' ERD/ERS and R², and average them over people."""
    input:
        PLAN,
        tables("sessions"),
        session_results("physiology.json"),
    output:
        tables(*MAP_TABLES),
    log:
        "logs/{study}/physiology_tables.log",
    wildcard_constraints:
        study=studies_with("two-class"),
    conda:
        CONDA
    params:
        code=study_code("analyses.two_class.maps.report"),
    shell:
        study_step("analyses.two_class.maps.report")


rule checks:
    """The permutation test and leave-one-run-out on one session, where a study asks for them."""
    input:
        session_folder,
    output:
        f"{SESSION_RESULT}_checks.json",
    log:
        f"{SESSION_LOG}_checks.log",
    conda:
        CONDA
    params:
        job=analysis_job("decoding"),
        checks=lambda wildcards: plan(wildcards.study).study.checks.model_dump_json(),
        code=session_code("analyses.two_class.accuracy.session"),
    shell:
        session_step("analyses.two_class.accuracy.session", "{params.job:q} {params.checks:q}")


rule selection:
    """What choosing the best band and the best session adds."""
    input:
        PLAN,
        tables("sessions", "band_accuracy"),
    output:
        tables("selection"),
    log:
        "logs/{study}/selection.log",
    wildcard_constraints:
        study=studies_with("two-class"),
    conda:
        CONDA
    params:
        code=study_code("analyses.two_class.selection"),
    shell:
        study_step("analyses.two_class.selection")


rule calibration:
    """How often each rule passes the chance level on data with no effect."""
    input:
        PLAN,
        tables("sessions", "band_accuracy"),
    output:
        tables("calibration"),
    log:
        "logs/{study}/calibration.log",
    wildcard_constraints:
        study=studies_with("two-class"),
    conda:
        CONDA
    params:
        code=study_code("analyses.two_class.calibration"),
    shell:
        study_step("analyses.two_class.calibration")


rule pooling:
    """Random-effects pooling over sets, and the mixed model."""
    input:
        PLAN,
        tables("sessions"),
    output:
        tables(*two_class.POOLING_TABLES),
    log:
        "logs/{study}/pooling.log",
    wildcard_constraints:
        study=studies_with("two-class"),
    conda:
        CONDA
    params:
        code=study_code("analyses.two_class.pooling.tables"),
    shell:
        study_step("analyses.two_class.pooling.tables")


rule beside_published:
    """The study's people beside the figures that the papers print."""
    input:
        PLAN,
        tables("subjects"),
        lambda wildcards: list(map(str, or_exit(two_class.two_class_papers, Path()))),
    output:
        tables("beside_published"),
    log:
        "logs/{study}/beside_published.log",
    wildcard_constraints:
        study=studies_with("two-class"),
    conda:
        CONDA
    params:
        claims=claims_stamp,
        code=study_code("analyses.two_class.beside_published"),
    shell:
        study_step("analyses.two_class.beside_published")
