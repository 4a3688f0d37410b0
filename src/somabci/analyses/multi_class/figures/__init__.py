"""The figures of a multi-class study."""
