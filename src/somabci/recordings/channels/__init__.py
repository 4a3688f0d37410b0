"""Channels: their names, kinds and units."""
