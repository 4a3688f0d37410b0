"""One session's analysis: from its runs and the settings to its result. No files."""
