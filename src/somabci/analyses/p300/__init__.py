"""The P300 analysis: which stimulus a person attends to."""
