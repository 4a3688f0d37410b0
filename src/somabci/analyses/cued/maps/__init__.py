"""ERD/ERS and R² maps."""
