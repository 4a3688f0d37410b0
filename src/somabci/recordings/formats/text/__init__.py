"""Recordings as text, with a row for each sample."""
