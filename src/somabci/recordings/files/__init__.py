"""Which files make a recording. Snakemake imports this, so it imports nothing heavy."""
