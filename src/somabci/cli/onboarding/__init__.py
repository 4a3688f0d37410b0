"""From a folder of recordings to a cohort's config."""
