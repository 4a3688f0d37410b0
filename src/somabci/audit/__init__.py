"""Checks on the numbers that a paper prints."""
