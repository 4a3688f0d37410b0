# What the analyses of cued trials share.


rule physiology:
    """ERD/ERS and R² of one session."""
    input:
        session_folder,
    output:
        f"{SESSION_RESULT}_physiology.json",
    log:
        f"{SESSION_LOG}_physiology.log",
    conda:
        CONDA
    params:
        job=lambda wildcards: plan(wildcards.study)
        .study.measures(set_of(wildcards))
        .model_dump_json(),
        code=session_code("analyses.cued_trials.session_maps"),
    shell:
        session_step("analyses.cued_trials.session_maps")
