# somabci: recordings → BIDS → one job a session → tables → statistics → figures → report

from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"


for folder in ("functions", "rules"):
    for part in sorted(Path(workflow.basedir, "workflow", folder).glob("*.smk")):
        if part.name != "common.smk":

            include: part


rule all:
    default_target: True
    input:
        final_targets,
