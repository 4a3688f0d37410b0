from somabci.audit.claims_files import AUDIT_PAGE, CLAIMS_COPY


rule study_audit:
    """Check a paper's claims, against the study's tables too if its cohorts are the paper's."""
    input:
        PLAN,
        audited_tables,
        lambda wildcards: as_inputs([claims_file(wildcards)]),
    output:
        tables("audit"),
        f"results/{{study}}/{CLAIMS_COPY}",
    log:
        "logs/{study}/audit.log",
    wildcard_constraints:
        study=any_of(config_names(Path(), "studies")),
    conda:
        CONDA
    params:
        code=study_code("audit.with_results:write_tables"),
        file=claims_file,
        claims=claims_stamp,
    shell:
        step("{params.file:q}")


rule audit:
    """Every paper's audit, and what its printed numbers regenerate."""
    input:
        as_inputs(claims_in(Path()).values()),
        audits_of_this_run,
    output:
        AUDIT_PAGE,
        tables("audit", study="audit"),
    log:
        "logs/audit.log",
    conda:
        CONDA
    params:
        code=code("pipeline.steps.audit:deliver_audit"),
        with_data=papers_with_data,
        earlier=earlier_audits,
        claims=claims_stamp,
    shell:
        step("{params.with_data:q}")
