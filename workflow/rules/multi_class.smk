from somabci.analyses.multi_class.contents import TASK_MAP_TABLES, TASK_TABLES


ruleorder: decode_tasks > decode


rule decode_tasks:
    """CSP-LDA on every subset of one session's classes, in every band."""
    input:
        session_folder,
    output:
        f"{SESSION_RESULT}_decoding.json",
    log:
        f"{SESSION_LOG}_decode.log",
    wildcard_constraints:
        study=studies_with("multi-class"),
    conda:
        CONDA
    params:
        job=analysis_job("task_decoding"),
        code=code("decode_tasks"),
    shell:
        "step {log:q} decode_tasks {input:q} {output:q} {params.job:q}"


rule task_tables:
    """Gather the sessions' tasks into tidy tables, with summaries and tests."""
    input:
        PLAN,
        session_results("decoding.json"),
    output:
        tables(*TASK_TABLES),
    log:
        "logs/{study}/task_tables.log",
    wildcard_constraints:
        study=studies_with("multi-class"),
    conda:
        CONDA
    params:
        code=code("task_tables"),
    shell:
        "step {log:q} task_tables results/{wildcards.study}"


rule task_maps:
    """Gather the sessions' ERD/ERS, its curves and R², and average them over people."""
    input:
        PLAN,
        tables("subjects"),
        session_results("physiology.json"),
    output:
        tables(*TASK_MAP_TABLES),
    log:
        "logs/{study}/task_maps.log",
    wildcard_constraints:
        study=studies_with("multi-class"),
    conda:
        CONDA
    params:
        code=code("task_maps"),
    shell:
        "step {log:q} task_maps results/{wildcards.study}"
