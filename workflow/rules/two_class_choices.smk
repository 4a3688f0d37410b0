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
        code=session_code("analyses.two_class.decoders.session:run_decoders"),
        job=analysis_job("decoding"),
        decoders=decoders_of_study,
    shell:
        step("{params.job:q} {params.decoders:q}")


rule decoder_tables:
    """Gather the decoders' accuracies, and compare them over people."""
    input:
        PLAN,
        session_results("decoders.json"),
    output:
        tables(*DECODER_TABLES),
    log:
        "logs/{study}/decoder_tables.log",
    conda:
        CONDA
    params:
        code=study_code("analyses.two_class.decoders.report:write_tables"),
    shell:
        step()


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
        code=session_code("analyses.two_class.grid.session:run_grid"),
        job=analysis_job("decoding"),
        grid=study_setting("sensitivity"),
    shell:
        step("{params.job:q} {params.grid:q}")


rule sensitivity_tables:
    """Gather the grid, and summarise it by analysis, by choice and by person."""
    input:
        PLAN,
        session_results("sensitivity.json"),
    output:
        tables(*GRID_TABLES),
    log:
        "logs/{study}/sensitivity_tables.log",
    conda:
        CONDA
    params:
        code=study_code("analyses.two_class.grid.tables:write_tables"),
    shell:
        step()


rule next_session:
    """Train on the session before, and test on this one."""
    input:
        folder_before,
        session_folder,
    output:
        f"{SESSION_RESULT}_next-session.json",
    log:
        f"{SESSION_LOG}_next-session.log",
    conda:
        CONDA
    params:
        code=pair_code("analyses.two_class.next_session.session:run_next_session"),
        job=analysis_job("decoding"),
        decoders=decoders_of_study,
    shell:
        step("{params.job:q} {params.decoders:q}")


rule next_session_tables:
    """Gather the tests on the next session."""
    input:
        PLAN,
        tested_sessions,
    output:
        tables(*NEXT_SESSION_TABLES),
    log:
        "logs/{study}/next_session_tables.log",
    conda:
        CONDA
    params:
        code=study_code("analyses.two_class.next_session.report:write_tables"),
    shell:
        step()
