rule plan:
    """Write down the settings and sessions in force."""
    output:
        PLAN,
    log:
        "logs/{study}/plan.log",
    conda:
        CONDA
    params:
        settings=SETTINGS_JSON,
        plan=lambda wildcards: digest(plan(wildcards.study).model_dump_json()),
    shell:
        "step {log:q} plan {wildcards.study} {output:q} {params.settings:q}"


rule figure:
    """Draw one figure from the tables."""
    input:
        PLAN,
        figure_tables,
    output:
        multiext("results/{study}/figures/{figure}", *FIGURE_FORMATS),
    log:
        "logs/{study}/{figure}.figure.log",
    conda:
        CONDA
    params:
        spec=lambda wildcards: digest(repr(figure_spec(wildcards))),
        code=lambda wildcards: code("figure", figure_spec(wildcards).module),
    shell:
        "step {log:q} figure results/{wildcards.study} {wildcards.figure}"


rule report:
    """One page with the findings, figures and tables."""
    input:
        PLAN,
        report_inputs,
    output:
        "results/{study}/report.html",
        "results/{study}/headline.json",
    log:
        "logs/{study}/report.log",
    conda:
        CONDA
    params:
        code=report_code,
    shell:
        "step {log:q} report results/{wildcards.study}"
