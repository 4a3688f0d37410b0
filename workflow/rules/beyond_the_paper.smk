from somabci.parts.pooling import POOLING_TABLES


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
        code=code("checks"),
    shell:
        "step {log:q} checks {input:q} {output:q} {params.job:q} {params.checks:q}"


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
        code=code("selection"),
    shell:
        "step {log:q} selection results/{wildcards.study}"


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
        code=code("calibration"),
    shell:
        "step {log:q} calibration results/{wildcards.study}"


rule pooling:
    """Random-effects pooling over sets, and the mixed model."""
    input:
        PLAN,
        tables("sessions"),
    output:
        tables(*POOLING_TABLES),
    log:
        "logs/{study}/pooling.log",
    wildcard_constraints:
        study=studies_with("two-class"),
    conda:
        CONDA
    params:
        code=code("pooling"),
    shell:
        "step {log:q} pooling results/{wildcards.study}"


rule beside_published:
    """The study's people beside the figures that the papers print."""
    input:
        PLAN,
        tables("subjects"),
        claims_to_compare,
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
        code=code("beside_published"),
    shell:
        "step {log:q} beside_published results/{wildcards.study}"
