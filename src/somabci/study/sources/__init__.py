"""One module for each kind of `source` in a cohort."""
