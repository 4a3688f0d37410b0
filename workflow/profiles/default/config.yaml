# Snakemake finds this through the link `profiles` beside the Snakefile.
cores: all
rerun-incomplete: true
# Jobs are alike, so solving for the best order would only cost time.
scheduler: greedy
