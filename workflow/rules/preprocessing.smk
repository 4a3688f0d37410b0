# A study with `preprocess` decodes each session without it too. Each analysis has that rule.

from somabci.analyses.preprocessing.contents import PREPROCESSING_TABLES, comparison_suffixes


rule preprocessing_tables:
    """What was changed in each session, and its score with and without that."""
    input:
        PLAN,
        session_results("decoding.json"),
        lambda wildcards: session_results(*comparison_suffixes(plan(wildcards.study)))(wildcards),
    output:
        tables(*PREPROCESSING_TABLES),
    log:
        "logs/{study}/preprocessing_tables.log",
    conda:
        CONDA
    params:
        code=study_code("analyses.preprocessing.report:write_tables", calls=score_function),
    shell:
        step()
