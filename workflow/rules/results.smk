from somabci.analyses.cued.predictions.contents import PREDICTION_TABLES


rule plan:
    """Write down the settings and sessions in force."""
    output:
        PLAN,
    log:
        "logs/{study}/plan.log",
    localrule: True
    conda:
        CONDA
    params:
        code=unhashed_code("pipeline.steps.study:store_plan"),
        plan=lambda wildcards: frozen_plan(wildcards.study),
        check="check" if RUN.is_module else "",
    shell:
        step("{params.plan:q} {params.check}")


rule quality_tables:
    """Each session's channels, trials, warnings and cautions, and the checksums of its files."""
    input:
        PLAN,
        session_results("decoding.json"),
    output:
        tables("quality", "inputs", "cautions"),
    log:
        "logs/{study}/quality_tables.log",
    conda:
        CONDA
    params:
        code=study_code("analyses.quality:write_tables"),
    shell:
        step()


rule prediction_tables:
    """Each cued trial's prediction, the confusion matrix, and each class's accuracy."""
    input:
        PLAN,
        session_results("decoding.json"),
    output:
        tables(*PREDICTION_TABLES),
    log:
        "logs/{study}/prediction_tables.log",
    conda:
        CONDA
    params:
        code=study_code("analyses.cued.predictions.report:write_tables"),
    shell:
        step()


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
        code=study_code("pipeline.steps.figures:draw_figure", calls=figure_function),
        caption=figure_caption,
        spec=lambda wildcards: digest(repr(figure_spec(wildcards))),
    shell:
        step("{wildcards.figure}")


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
        code=study_code("pipeline.steps.pages:write_report", calls=chapters_of_report),
        sections=lambda wildcards: digest(repr(sections_of(plan(wildcards.study)))),
        people=people_argument,
    shell:
        step("{params.people}")


rule index:
    """One page over the studies that have run, and the papers' published figures."""
    input:
        requested_pages,
        as_inputs(claims_in(Path()).values()),
    output:
        "results/index.html",
    log:
        "logs/index.log",
    conda:
        CONDA
    params:
        code=code("pipeline.steps.index:write_index"),
        others=other_headlines,
        claims=claims_stamp,
    shell:
        step()
