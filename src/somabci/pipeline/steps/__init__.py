"""The steps that every analysis shares. A rule calls each with its `Job`."""
