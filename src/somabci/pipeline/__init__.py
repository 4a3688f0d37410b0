"""Running under Snakemake: the steps, what makes them rerun, locks, progress and pruning."""
