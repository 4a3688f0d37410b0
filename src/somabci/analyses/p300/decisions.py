"""From the scores of single stimuli to decisions.

Scores are laid out as selections × choices × repetitions, with NaN where a selection has fewer.
A tie that includes the target earns its share of a hit, so that no order of stimuli wins it.
"""

from dataclasses import dataclass

import numpy as np

from somabci.common.arrays import Floats, Ints, Mask


@dataclass(frozen=True)
class Selection:
    scores: Floats
    target: Ints  # for each selection, its attended choice
    length: Ints  # for each selection, the repetitions that all of its choices have

    @classmethod
    def arrange(
        cls, scores: Floats, selection: Ints, stimulus: Ints, repetition: Ints, is_target: Mask
    ) -> "Selection":
        """One value a stimulus in each argument. A stimulus's repetitions count from 0."""
        rows, columns = (np.unique(ids, return_inverse=True)[1] for ids in (selection, stimulus))
        cube = np.full((rows.max() + 1, columns.max() + 1, repetition.max() + 1), np.nan)
        cube[rows, columns, repetition] = scores
        counts = np.isfinite(cube).sum(axis=2)
        length = np.where(counts, counts, counts.max()).min(axis=1)
        complete = np.arange(cube.shape[2]) < length[:, np.newaxis, np.newaxis]
        target = np.empty(len(cube), dtype=int)
        target[rows[is_target]] = columns[is_target]
        return cls(np.where(complete, cube, np.nan)[..., : length.max()], target, length)

    def hits(self) -> Floats:
        """Selections × repetitions, from the first so many; one that has fewer uses all it has."""
        return self._credit(self._running_winners())

    def single_hits(self) -> Floats:
        """Every repetition of every selection as a decision of its own."""
        held = np.arange(self.scores.shape[2]) < self.length[:, np.newaxis]
        return self._credit(_winners(np.nan_to_num(self.scores, nan=-np.inf)))[held]

    def replay(self, stop_after: int) -> tuple[Floats, Ints, Mask]:
        """Stop at so many equal decisions in a row: hits, repetitions used, and whether it did.

        A selection whose recording ends first takes its last decision.
        """
        winners = self._running_winners()
        used, stopped = self.length.copy(), np.zeros(len(winners), dtype=bool)
        for end in range(stop_after, winners.shape[2] + 1):
            recent = winners[..., end - stop_after : end]
            agree = (recent == recent[..., :1]).all(axis=(1, 2)) & (end <= self.length)
            used[agree & ~stopped] = end
            stopped |= agree
        return self._credit(winners)[np.arange(len(used)), used - 1], used, stopped

    def _running_winners(self) -> Mask:
        totals = np.nancumsum(self.scores, axis=2)
        return _winners(np.where(np.isnan(self.scores[..., :1]), -np.inf, totals))

    def _credit(self, winners: Mask) -> Floats:
        return winners[np.arange(len(winners)), self.target] / winners.sum(axis=1)


def _winners(scores: Floats) -> Mask:
    return scores == scores.max(axis=1, keepdims=True)


def roc_area(scores: Floats, is_target: Mask) -> float:
    """The chance that a target outscores a non-target; a tie counts half."""
    others = np.sort(scores[~is_target])
    below = np.searchsorted(others, scores[is_target], "left")
    not_above = np.searchsorted(others, scores[is_target], "right")
    return float(np.mean(below + not_above) / (2 * len(others)))
