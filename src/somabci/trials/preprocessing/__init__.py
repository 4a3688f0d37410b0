"""Cleaning by MNE, from runs to runs. It is off by default, and never sees a label."""
