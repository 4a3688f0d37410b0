"""Frequency bands and scalp maps."""
