from somabci.catalogue import figures_of, parts_of


def figure_spec(wildcards):
    return figures_of(plan(wildcards.study))[wildcards.figure]


def figure_tables(wildcards):
    return tables(*figure_spec(wildcards).tables, study=wildcards.study)


def report_inputs(wildcards):
    study, parts = wildcards.study, parts_of(plan(wildcards.study))
    figures = [f"results/{study}/figures/{name}.png" for name in figures_of(plan(study))]
    return tables(*(name for part in parts for name in part.tables), study=study) + figures


def report_code(wildcards):
    parts = parts_of(plan(wildcards.study))
    return code("report", *(part.narrator for part in parts if part.narrator))
