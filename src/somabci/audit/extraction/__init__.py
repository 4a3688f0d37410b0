"""From a paper to claims: `formats/` reads its text and tables, and `finders/` their results."""
