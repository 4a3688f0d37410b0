"""Formats whose samples MNE reads. Each module adds the checks that its format needs."""
