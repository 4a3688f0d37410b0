"""Estimates with their intervals, as the chapters beyond the paper word them."""

import math


def interval(low: float, high: float, layout: str = ".1f") -> str:
    """Nothing where the data give no interval."""
    return "" if math.isnan(low) else f" (95 % interval {low:{layout}} to {high:{layout}})"


def trial_count(fewest: float, most: float) -> str:
    if math.isnan(fewest):
        return "an unstated number of trials"
    return f"{fewest:.0f} trials" if fewest == most else f"{fewest:.0f}–{most:.0f} trials"
