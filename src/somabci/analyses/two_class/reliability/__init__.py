"""What lasts from one of a person's sessions to the next."""
