"""From the scores of single stimuli to decisions.

Scores are laid out as selections × choices × repetitions, with NaN where a choice has fewer or an
epoch is rejected. A tie that includes the target earns its share of a hit, so that no order of
stimuli wins it.
"""

from dataclasses import dataclass

import numpy as np

from somabci.common.arrays import Floats, Ints, Mask


@dataclass(frozen=True)
class Selection:
    scores: Floats
    target: Ints  # for each selection, its attended choice
    counts: Ints  # selections × choices: the repetitions; 0 where a stimulus is not a choice

    @classmethod
    def arrange(
        cls, scores: Floats, selection: Ints, stimulus: Ints, repetition: Ints, is_target: Mask
    ) -> "Selection":
        """One value a stimulus in each argument. A stimulus's repetitions count from 0."""
        rows, columns = (np.unique(ids, return_inverse=True)[1] for ids in (selection, stimulus))
        cube = np.full((rows.max() + 1, columns.max() + 1, repetition.max() + 1), np.nan)
        cube[rows, columns, repetition] = scores
        counts = np.zeros(cube.shape[:2], dtype=int)
        np.add.at(counts, (rows, columns), 1)
        target = np.empty(len(cube), dtype=int)
        target[rows[is_target]] = columns[is_target]
        return cls(cube, target, counts)

    def hits(self) -> Floats:
        """Selections × repetitions, from each choice's first so many, or all that it has."""
        return self._credit(self._running_winners())

    def single_hits(self) -> Floats:
        """Every repetition that holds all choices, as a decision of its own."""
        complete = np.where(self.counts, self.counts, self.counts.max()).min(axis=1)
        held = np.arange(self.scores.shape[2]) < complete[:, np.newaxis]
        return self._credit(self._winners(self.scores))[held]

    def used(self, most: Ints) -> Floats:
        """For each selection, the mean repetitions of a choice where none takes more than this."""
        taken = np.minimum(self.counts, most[:, np.newaxis])
        return np.asarray(taken.sum(axis=1) / np.count_nonzero(taken, axis=1))

    def replay(self, stop_after: int) -> tuple[Floats, Floats, Mask]:
        """Stop at so many equal decisions in a row: hits, repetitions used, and whether it did.

        A selection whose recording ends first takes its last decision.
        """
        winners, length = self._running_winners(), self.counts.max(axis=1)
        last, stopped = length.copy(), np.zeros(len(winners), dtype=bool)
        for end in range(stop_after, winners.shape[2] + 1):
            recent = winners[..., end - stop_after : end]
            agree = (recent == recent[..., :1]).all(axis=(1, 2)) & (end <= length)
            last[agree & ~stopped] = end
            stopped |= agree
        return self._credit(winners)[np.arange(len(last)), last - 1], self.used(last), stopped

    def _running_winners(self) -> Mask:
        n_scores = np.isfinite(self.scores).cumsum(axis=2)
        totals = np.nancumsum(self.scores, axis=2)
        return self._winners(totals / np.where(n_scores, n_scores, np.nan))

    def _winners(self, scores: Floats) -> Mask:
        """A choice with no score yet gets the mean of its rivals'."""
        known = np.isfinite(scores)
        n_known = np.maximum(known.sum(axis=1, keepdims=True), 1)
        scores = np.where(known, scores, np.nansum(scores, axis=1, keepdims=True) / n_known)
        scores = np.where(self.counts[..., np.newaxis], scores, -np.inf)
        best = scores.max(axis=1, keepdims=True)
        return np.isclose(scores, best, rtol=1e-12, atol=0)  # means of equal scores round apart

    def _credit(self, winners: Mask) -> Floats:
        return winners[np.arange(len(winners)), self.target] / winners.sum(axis=1)


def roc_area(scores: Floats, is_target: Mask) -> float:
    """The chance that a target outscores a non-target; a tie counts half."""
    others = np.sort(scores[~is_target])
    below = np.searchsorted(others, scores[is_target], "left")
    not_above = np.searchsorted(others, scores[is_target], "right")
    return float(np.mean(below + not_above) / (2 * len(others)))
