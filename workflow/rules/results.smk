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


rule quality_tables:
    """Each session's channels, trials and warnings, and the checksums of its files."""
    input:
        PLAN,
        session_results("decoding.json"),
    output:
        tables("quality", "inputs"),
    log:
        "logs/{study}/quality_tables.log",
    conda:
        CONDA
    params:
        code=code("quality_tables"),
    shell:
        "step {log:q} quality_tables results/{wildcards.study}"


rule figure:
    """Draw one figure from the tables."""
    input:
        PLAN,
        figure_tables,
    output:
        report(
            "results/{study}/figures/{figure}.png",
            caption="../report/figure.rst",
            category="{study}",
            subcategory="Figures",
            labels=figure_labels,
        ),
        multiext("results/{study}/figures/{figure}", ".pdf", ".svg", ".tsv"),
    log:
        "logs/{study}/{figure}.figure.log",
    conda:
        CONDA
    params:
        caption=figure_caption,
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
        report(
            "results/{study}/report.html",
            caption="../report/report.rst",
            category="{study}",
            subcategory="Report",
        ),
        "results/{study}/headline.json",
    log:
        "logs/{study}/report.log",
    conda:
        CONDA
    params:
        code=report_code,
    shell:
        "step {log:q} report results/{wildcards.study}"


rule index:
    """One page over the studies that have run, and the papers' published figures."""
    input:
        pages_in_hand,
        claims=list(map(str, claims_at_hand(Path()).values())),
    output:
        "results/index.html",
    log:
        "logs/index.log",
    conda:
        CONDA
    params:
        others=other_headlines,
        claims=claims_stamp,
        code=code("index"),
    shell:
        "step {log:q} index results"
