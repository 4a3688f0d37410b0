"""Decoders on plain arrays: no files, no config, no plots."""
