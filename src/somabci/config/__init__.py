"""Typed models of the YAML files, and their errors."""
