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
        check="check" if IS_MODULE else "",
    shell:
        step("write_plan {wildcards.study} {output:q} {params.settings:q} {params.check}")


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
        code=study_code("analyses.quality"),
    shell:
        study_step("analyses.quality")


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
        multiext("results/{study}/figures/{figure}", ".pdf", ".svg", ".tsv", ".json"),
    log:
        "logs/{study}/{figure}.figure.log",
    conda:
        CONDA
    params:
        caption=figure_caption,
        spec=lambda wildcards: digest(repr(figure_spec(wildcards))),
        code=lambda wildcards: study_code(
            "pipeline.steps.figures", figure_spec(wildcards).module
        ),
    shell:
        study_step("pipeline.steps.figures", "{wildcards.figure}")


rule report:
    """One page with the findings, figures and tables."""
    input:
        PLAN,
        report_inputs,
        people_pages,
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
        people=people_argument,
    shell:
        study_step("pipeline.steps.pages", "{params.people}")


rule index:
    """One page over the studies that have run, and the papers' published figures."""
    input:
        requested_pages,
        claims=as_inputs(available_claims(Path()).values()),
    output:
        "results/index.html",
    log:
        "logs/index.log",
    conda:
        CONDA
    params:
        others=other_headlines,
        claims=claims_stamp,
        code=code("write_index"),
    shell:
        step("write_index results")
