"""The HTML report, written from a study's tables and figures."""
