"""Other orders of two classes that the same design could have given.

EEG drifts, so neighbouring trials are alike. A shuffle that ignores how the classes were ordered
would mistake that likeness for an effect, or hide a true one.
"""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from somabci.common.arrays import Ints, Mask

FEWEST_ORDERS = 200  # that a test needs
_LARGEST_BLOCK = 40  # trials
_SHORTEST_RUN = 4  # trials on average; a lab may also store each trial in a file of its own
# Standard deviations fewer changes of class than a random order has.
_CLUSTERED, _SURELY_CLUSTERED = 2.0, 3.5


class Shuffles(Protocol):
    @property
    def keeps_streaks(self) -> bool: ...

    @property
    def n_orders(self) -> int: ...

    def draw(self, generator: np.random.Generator) -> Ints:
        """A label for each trial that is decoded."""


@dataclass(frozen=True)
class WithinBlocks:
    """Labels change places within each block. A unit is a trial, or a streak of a fixed length."""

    labels: Ints  # of the units
    blocks: Ints  # of the units
    units: Ints  # of the trials

    @property
    def keeps_streaks(self) -> bool:
        return len(self.units) > len(self.labels)

    @property
    def n_orders(self) -> int:
        sizes, ones = np.bincount(self.blocks), np.bincount(self.blocks, self.labels).astype(int)
        return math.prod(map(math.comb, sizes.tolist(), ones.tolist()))

    def draw(self, generator: np.random.Generator) -> Ints:
        return _shuffled(self.labels, self.blocks, generator)[self.units]


@dataclass(frozen=True)
class OfStreaks:
    """The streaks of one class change places within each run, so the classes change as often."""

    labels: Ints  # of the streaks
    lengths: Ints
    runs: Ints
    keeps_streaks = True

    @property
    def n_orders(self) -> int:
        groups = 2 * self.runs + self.labels
        alike = np.unique([groups, self.lengths], axis=1, return_counts=True)[1]
        orders, repeated = (
            math.prod(map(math.factorial, counts.tolist()))
            for counts in (np.bincount(groups), alike)
        )
        return orders // repeated

    def draw(self, generator: np.random.Generator) -> Ints:
        lengths = _shuffled(self.lengths, 2 * self.runs + self.labels, generator)
        return np.repeat(self.labels, lengths)


def design_shuffles(labels: Ints, runs: Ints, used: Mask | None = None) -> Shuffles:
    """The shuffles that suit this order of labels 0 and 1. Runs count upwards.

    Trials that are not `used` get no label, but they still show the design.
    """
    used = np.ones(len(labels), bool) if used is None else used
    if len(labels) < _SHORTEST_RUN * len(np.unique(runs)):
        runs = np.zeros_like(runs)
    length = int(np.gcd.reduce(_streaks(labels, runs)[1]))
    blocks = _balanced_blocks(labels[::length], runs[::length])
    # Where only one class is left, as after the first 60 of the other, no order was possible.
    tail = _one_class_tail(labels, used)
    if (clustering := _clustering(labels[::length], blocks)) > _CLUSTERED:
        parts = (3 * runs + tail)[used]
        starts, lengths = _streaks(labels[used], parts)
        streaks = OfStreaks(labels[used][starts], lengths, parts[starts])
        # A short random order may look clustered by chance, and should not lose its test for that.
        is_sure = clustering > _SURELY_CLUSTERED or streaks.n_orders == 1
        if is_sure or streaks.n_orders >= FEWEST_ORDERS:
            return streaks
    kept, units = np.unique(np.flatnonzero(used) // length, return_inverse=True)
    return WithinBlocks(labels[::length][kept], (3 * blocks + tail[::length])[kept], units)


def _streaks(labels: Ints, runs: Ints) -> tuple[Ints, Ints]:
    """Where each streak of one class starts, and its length."""
    starts = np.flatnonzero(np.diff(2 * runs + labels, prepend=-1))
    return starts, np.diff(starts, append=len(labels))


def _balanced_blocks(labels: Ints, runs: Ints) -> Ints:
    """The smallest blocks that all hold both classes equally often, or else the runs.

    Blocks count from the start of each run, whose last block may be cut short.
    """
    place = np.arange(len(runs)) - np.searchsorted(runs, runs)
    for size in range(2, _LARGEST_BLOCK + 1, 2):
        blocks = np.cumsum(place % size == 0) - 1
        whole = np.bincount(blocks) == size
        if whole.sum() > 1 and (np.bincount(blocks, labels)[whole] == size // 2).all():
            return blocks
    return runs


def _one_class_tail(labels: Ints, used: Mask) -> Ints:
    """1 before, and 2 after, the stretch in which both classes are used; 0 within it."""
    tail = np.zeros(len(labels), int)
    for own in (labels == 0, labels == 1):
        found, kept = np.flatnonzero(own), np.flatnonzero(own & used)
        if found[0] < kept[0]:
            tail[: kept[0]] = 1
        if found[-1] > kept[-1]:
            tail[kept[-1] + 1 :] = 2
    return tail


def _clustering(labels: Ints, blocks: Ints) -> float:
    """Wald and Wolfowitz's z for too few changes of class, summed over the blocks."""
    sizes, ones = np.bincount(blocks), np.bincount(blocks, labels)
    expected = 2 * ones * (sizes - ones) / np.maximum(sizes, 1)
    variance = (expected * (expected - 1) / np.maximum(sizes - 1, 1)).sum()
    changes = ((np.diff(labels) != 0) & (np.diff(blocks) == 0)).sum()
    return float(expected.sum() - changes) / math.sqrt(variance) if variance > 0 else 0.0


def _shuffled(values: Ints, groups: Ints, generator: np.random.Generator) -> Ints:
    shuffled = np.empty_like(values)
    anew = np.lexsort((generator.random(len(values)), groups))
    shuffled[np.argsort(groups, kind="stable")] = values[anew]
    return shuffled
