"""Training on one session, and testing on the next."""
