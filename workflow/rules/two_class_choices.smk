# Other decoders, the grid of analyses and the next session, where a two-class study asks for them.


include: "../functions/two_class_choices.smk"


rule decoders:
    """Other decoders on one session, on the folds of CSP-LDA."""
    input:
        session_folder,
    output:
        f"{SESSION_RESULT}_decoders.json",
    log:
        f"{SESSION_LOG}_decoders.log",
    conda:
        CONDA
    params:
        job=analysis_job("decoding"),
        decoders=decoder_job,
        code=session_code(f"{CHOICES}.decoder_session"),
    shell:
        session_step(f"{CHOICES}.decoder_session", "{params.job:q} {params.decoders:q}")


rule decoder_tables:
    """Gather the decoders' accuracies, and compare them over people."""
    input:
        PLAN,
        session_results("decoders.json"),
    output:
        tables(*choice_contents.DECODER_TABLES),
    log:
        "logs/{study}/decoder_tables.log",
    conda:
        CONDA
    params:
        code=study_code(f"{CHOICES}.decoder_tables"),
    shell:
        study_step(f"{CHOICES}.decoder_tables")


rule sensitivity:
    """Every analysis of the grid on one session."""
    input:
        session_folder,
    output:
        f"{SESSION_RESULT}_sensitivity.json",
    log:
        f"{SESSION_LOG}_sensitivity.log",
    conda:
        CONDA
    params:
        job=analysis_job("decoding"),
        grid=lambda wildcards: plan(wildcards.study).study.sensitivity.model_dump_json(),
        code=session_code(f"{CHOICES}.grid_session"),
    shell:
        session_step(f"{CHOICES}.grid_session", "{params.job:q} {params.grid:q}")


rule sensitivity_tables:
    """Gather the grid, and summarise it by analysis, by choice and by person."""
    input:
        PLAN,
        session_results("sensitivity.json"),
    output:
        tables(*choice_contents.GRID_TABLES),
    log:
        "logs/{study}/sensitivity_tables.log",
    conda:
        CONDA
    params:
        code=study_code(f"{CHOICES}.grid_tables"),
    shell:
        study_step(f"{CHOICES}.grid_tables")
