# Snakemake finds this through the link `profiles` beside the Snakefile.
cores: all
rerun-incomplete: true
# somabci takes a lock of its own, which a killed run does not leave behind.
nolock: true
# Jobs are alike, so solving for the best order would only cost time.
scheduler: greedy
