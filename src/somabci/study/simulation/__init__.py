"""Stand-in recordings. Nothing here is fitted to a published result."""
