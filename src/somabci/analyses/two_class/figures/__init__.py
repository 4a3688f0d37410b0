"""The figures of a two-class study."""
