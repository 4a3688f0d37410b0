"""Sets pooled with random effects."""
