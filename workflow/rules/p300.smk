from somabci.analyses.p300 import contents as p300_part


ruleorder: p300 > decode


rule p300:
    """Every cell of the grid, the online replay and the ERPs of one session."""
    input:
        session_folder,
    output:
        f"{SESSION_RESULT}_decoding.json",
    log:
        f"{SESSION_LOG}_p300.log",
    wildcard_constraints:
        study=studies_with("p300"),
    conda:
        CONDA
    params:
        job=analysis_job("decoding"),
        code=code("p300"),
    shell:
        "step {log:q} p300 {input:q} {output:q} {params.job:q}"


rule p300_tables:
    """Gather the sessions' accuracies into tidy tables, with bit rates and chance levels."""
    input:
        PLAN,
        session_results("decoding.json"),
    output:
        tables(*p300_part.SESSION_TABLES),
    log:
        "logs/{study}/p300_tables.log",
    wildcard_constraints:
        study=studies_with("p300"),
    conda:
        CONDA
    params:
        code=code("p300_tables"),
    shell:
        "step {log:q} p300_tables results/{wildcards.study}"


rule p300_erp:
    """Each session's peaks, and the responses averaged over people."""
    input:
        PLAN,
        session_results("decoding.json"),
    output:
        tables(*p300_part.ERP_TABLES),
    log:
        "logs/{study}/p300_erp.log",
    wildcard_constraints:
        study=studies_with("p300"),
    conda:
        CONDA
    params:
        code=code("p300_erp"),
    shell:
        "step {log:q} p300_erp results/{wildcards.study}"


rule p300_statistics:
    """Summaries over people, and tests."""
    input:
        PLAN,
        tables("cells", "repetitions", "online", "peaks"),
    output:
        tables(*p300_part.SUMMARY_TABLES),
    log:
        "logs/{study}/p300_statistics.log",
    wildcard_constraints:
        study=studies_with("p300"),
    conda:
        CONDA
    params:
        code=code("p300_statistics"),
    shell:
        "step {log:q} p300_statistics results/{wildcards.study}"
