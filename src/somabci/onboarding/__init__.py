"""From a lab's folder of recordings to a cohort and a study."""
