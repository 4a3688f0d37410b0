"""A paper's tables: where they stand, what their cells mean, and what can be checked in them."""
