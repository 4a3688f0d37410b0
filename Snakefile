# somabci: recordings → BIDS → one job per session → tables → statistics → figures → report

from snakemake.utils import min_version

from somabci.analyses.registry import RULE_FILES

min_version("9.27")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/functions/steps.smk"
include: "workflow/functions/bids.smk"
include: "workflow/functions/sessions.smk"
include: "workflow/functions/audit.smk"
include: "workflow/functions/results.smk"
include: "workflow/functions/people.smk"
include: "workflow/functions/stored.smk"
include: "workflow/functions/terminal.smk"
include: "workflow/rules/bids.smk"
include: "workflow/rules/audit.smk"
include: "workflow/rules/results.smk"
include: "workflow/rules/people.smk"
include: "workflow/rules/preprocessing.smk"


for rule_file in RULE_FILES:

    include: f"workflow/rules/{rule_file}.smk"


RUN.force_jobs(RUN_STEP, must_be_made_again)


rule all:
    default_target: not RUN.is_module
    input:
        final_targets,
