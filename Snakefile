# somabci: recordings → BIDS → one job a session → tables → statistics → figures → report

from snakemake.utils import min_version

min_version("9.27")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/functions/bids.smk"
include: "workflow/functions/two_class.smk"
include: "workflow/functions/physiology.smk"
include: "workflow/functions/audit.smk"
include: "workflow/functions/results.smk"
include: "workflow/functions/terminal.smk"
include: "workflow/rules/bids.smk"
include: "workflow/rules/two_class.smk"
include: "workflow/rules/physiology.smk"
include: "workflow/rules/beyond_the_paper.smk"
include: "workflow/rules/multi_class.smk"
include: "workflow/rules/p300.smk"
include: "workflow/rules/audit.smk"
include: "workflow/rules/results.smk"


rule all:
    default_target: True
    input:
        final_targets,
