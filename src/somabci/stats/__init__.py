"""Statistics on arrays and frames: no files, no config, no plots."""
