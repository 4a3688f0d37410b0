"""ERD/ERS, R² and their grand averages: arrays and frames in and out."""
