from somabci.analyses.two_class.contents import SESSION_TABLES, SUMMARY_TABLES


rule decode:
    """Band-selected CSP-LDA on one session."""
    input:
        session_folder,
    output:
        f"{SESSION_RESULT}_decoding.json",
    log:
        f"{SESSION_LOG}_decode.log",
    conda:
        CONDA
    params:
        job=analysis_job("decoding"),
        code=code("decode"),
    shell:
        "step {log:q} decode {input:q} {output:q} {params.job:q}"


rule accuracy_tables:
    """Gather the sessions into tidy tables, with chance levels and groups."""
    input:
        PLAN,
        session_results("decoding.json"),
        check_results,
        score_files,
    output:
        tables(*SESSION_TABLES),
    log:
        "logs/{study}/accuracy_tables.log",
    wildcard_constraints:
        study=studies_with("two-class"),
    conda:
        CONDA
    params:
        scores=scores_stamp,
        code=code("accuracy_tables"),
    shell:
        "step {log:q} accuracy_tables results/{wildcards.study}"


rule statistics:
    """People, groups, summaries and tests."""
    input:
        PLAN,
        tables("sessions", "band_accuracy"),
    output:
        tables(*SUMMARY_TABLES),
    log:
        "logs/{study}/statistics.log",
    wildcard_constraints:
        study=studies_with("two-class"),
    conda:
        CONDA
    params:
        code=code("statistics"),
    shell:
        "step {log:q} statistics results/{wildcards.study}"
