"""The steps that every analysis shares. Each module has `run`, which a rule calls."""
