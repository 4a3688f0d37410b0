"""The chapters of a two-class report."""
