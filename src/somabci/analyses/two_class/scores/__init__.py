"""Studies that have tables of scores in place of EEG."""
