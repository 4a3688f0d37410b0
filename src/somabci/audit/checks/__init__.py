"""The checks that a claims file can ask for."""
