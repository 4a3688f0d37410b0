"""The one path from runs to the trials that every analysis, map and check gets."""
