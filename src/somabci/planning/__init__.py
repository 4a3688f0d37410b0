"""From config and the files on disk to the sessions that a study analyses."""
