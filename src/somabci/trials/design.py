"""Designs that mislead, found from the labels alone: classes in blocks or runs, or unequal."""

import itertools
import math

import numpy as np

from somabci.common.arrays import Ints, Mask
from somabci.common.wording import counted
from somabci.trials.finding import Trials

IN_BLOCKS = "the classes come in blocks"  # in the note on such a session's p
_FEW_CHANGES = 0.5  # of the changes of class that a random order gives
_BEYOND_CHANCE = 3.0  # standard deviations
_SHORTEST_BLOCK = 4  # trials; a lab may also store each trial in a file of its own
_EXPLAINED = 0.25  # of the labels' variance, by the run or the part of the session
_UNEQUAL = 1.5  # the largest class over the smallest


def class_blocks(trials: Trials) -> str | None:
    """For the first two classes that drift can tell apart: how they are ordered."""
    for first, second in itertools.combinations(np.unique(trials.label).tolist(), 2):
        own = np.isin(trials.label, (first, second))
        is_first, runs = trials.label[own] == first, trials.whole_run[own]
        pair = f"'{trials.classes[first]}' and '{trials.classes[second]}'"
        share_a_run = set(runs[is_first].tolist()) & set(runs[~is_first].tolist())
        if not share_a_run and len(runs) >= _SHORTEST_BLOCK * len(np.unique(runs)):
            return f"No run holds both {pair}."
        changes, (expected, spread) = int(np.diff(is_first).sum()), _by_chance(is_first)
        is_sorted = changes == 1 and np.bincount(is_first).min() >= _SHORTEST_BLOCK
        if is_sorted or changes <= min(_FEW_CHANGES * expected, expected - _BEYOND_CHANCE * spread):
            return (
                f"The {len(runs)} trials of {pair} come in {counted(changes + 1, 'block')}; a "
                f"random order gives about {expected + 1:.0f}."
            )
        thirds = 3 * np.arange(len(runs)) // len(runs)
        for unit, parts in (("run", runs), ("third of the session", thirds)):
            if shares := _uneven_shares(is_first, parts):
                return (
                    f"Among {pair}, the share of the first is {shares[0]:.0f} % in one {unit} and "
                    f"{shares[1]:.0f} % in another."
                )
    return None


def _uneven_shares(is_first: Mask, parts: Ints) -> tuple[float, float] | None:
    """The highest and lowest percentage of the first class, if the parts tell much about it."""
    _, part, sizes = np.unique(parts, return_inverse=True, return_counts=True)
    if len(sizes) < 2 or sizes.mean() < _SHORTEST_BLOCK:
        return None
    shares = np.bincount(part, is_first) / sizes
    explained, df = float(shares[part].var() / is_first.var()), len(sizes) - 1
    # Pearson's χ² as a z score, by Wilson and Hilferty's cube root.
    z = ((explained * len(parts) / df) ** (1 / 3) - 1 + 2 / (9 * df)) / math.sqrt(2 / (9 * df))
    if explained < _EXPLAINED or z < _BEYOND_CHANCE:
        return None
    return 100 * shares.max(), 100 * shares.min()


def _by_chance(is_first: Mask) -> tuple[float, float]:
    """The mean and SD of the changes of class in a random order (Wald and Wolfowitz's test)."""
    n_trials = len(is_first)
    mean = 2 * int(is_first.sum()) * int((~is_first).sum()) / n_trials
    return mean, math.sqrt(mean * (mean - 1) / (n_trials - 1))


def unequal_classes(trials: Trials, balanced_accuracy: float | None) -> str | None:
    counts = trials.counts()
    most, fewest = (pick(counts, key=counts.__getitem__) for pick in (max, min))
    if counts[most] <= _UNEQUAL * counts[fewest]:
        return None
    line = (
        f"With {counts[most]} trials of '{most}' and {counts[fewest]} of '{fewest}', always "
        f"answering '{most}' gives {100 * counts[most] / len(trials.label):.1f} %."
    )
    if balanced_accuracy is None:
        return line
    return (
        f"{line} The balanced accuracy is {balanced_accuracy:.1f} %, where guessing gives "
        f"{100 / len(counts):.0f} %."
    )
