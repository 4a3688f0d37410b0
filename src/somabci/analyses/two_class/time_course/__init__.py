"""Accuracy over the time of a trial."""
