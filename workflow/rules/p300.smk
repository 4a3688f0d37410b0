from somabci.analyses.p300 import contents as p300_contents
from somabci.analyses.p300.target_table import targets_argument as p300_targets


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
        code=session_code("analyses.p300.session:run_session"),
        job=analysis_job("decoding"),
        targets=lambda wildcards: or_exit(
            p300_targets, discovered(wildcards.cohort).cohort, session_of(wildcards)
        ),
    shell:
        step("{params.job:q} {params.targets:q}")


# For a study with `preprocess`: the same without it, or without its correction for the eyes.
use rule p300 as p300_for_comparison with:
    output:
        f"{SESSION_RESULT}_without-{{without}}.json",
    log:
        f"{SESSION_LOG}_without-{{without}}.log",


rule p300_tables:
    """Gather the sessions' accuracies into tidy tables; with `folds: people`, decode first."""
    input:
        PLAN,
        session_results("decoding.json"),
    output:
        tables(*p300_contents.SESSION_TABLES),
    log:
        "logs/{study}/p300_tables.log",
    wildcard_constraints:
        study=studies_with("p300"),
    conda:
        CONDA
    params:
        code=study_code("analyses.p300.tables:write_tables"),
    shell:
        step()


rule p300_erp:
    """Each session's peaks, and the responses averaged over people."""
    input:
        PLAN,
        session_results("decoding.json"),
    output:
        tables(*p300_contents.ERP_TABLES),
    log:
        "logs/{study}/p300_erp.log",
    wildcard_constraints:
        study=studies_with("p300"),
    conda:
        CONDA
    params:
        code=study_code("analyses.p300.tables:write_responses"),
    shell:
        step()


rule p300_statistics:
    """Summaries over people, and tests."""
    input:
        PLAN,
        tables("cells", "repetitions", "online", "peaks"),
    output:
        tables(*p300_contents.SUMMARY_TABLES),
    log:
        "logs/{study}/p300_statistics.log",
    wildcard_constraints:
        study=studies_with("p300"),
    conda:
        CONDA
    params:
        code=study_code("analyses.p300.statistics:write_tables"),
    shell:
        step()
