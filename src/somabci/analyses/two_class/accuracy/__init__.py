"""Each session's accuracy, and the paper's statistics on it."""
