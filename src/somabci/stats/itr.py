"""Wolpaw's information transfer rate."""

import math


def bits_per_selection(accuracy_fraction: float, n_choices: int) -> float:
    """Zero at or below chance, where the formula would rise again."""
    if not 0 <= accuracy_fraction <= 1:
        raise ValueError(f"Accuracy must be a fraction from 0 to 1, not {accuracy_fraction}.")
    if n_choices < 2:
        raise ValueError(f"A selection needs at least 2 choices, not {n_choices}.")
    if accuracy_fraction <= 1 / n_choices:
        return 0.0
    bits = math.log2(n_choices) + accuracy_fraction * math.log2(accuracy_fraction)
    if missed := 1 - accuracy_fraction:
        bits += missed * math.log2(missed / (n_choices - 1))
    return max(bits, 0.0)


def bits_per_minute(accuracy_fraction: float, n_choices: int, seconds: float) -> float:
    """`seconds` is the time that one selection takes."""
    if not seconds > 0:
        raise ValueError(f"A selection must take some time, not {seconds} s.")
    return bits_per_selection(accuracy_fraction, n_choices) * 60 / seconds
