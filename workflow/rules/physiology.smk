from somabci.analyses.cued_trials.map_settings import MAP_TABLES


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
        job=physiology_job,
        code=code("physiology"),
    shell:
        "step {log:q} physiology {input:q} {output:q} {params.job:q}"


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
        code=code("physiology_tables"),
    shell:
        "step {log:q} physiology_tables results/{wildcards.study}"
