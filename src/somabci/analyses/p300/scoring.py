"""From stimuli to decisions in each cell of the grid, by decoders that saw only training data.

Scores are laid out as selections × choices × repetitions, with NaN where a choice has fewer or an
epoch is rejected. A tie that includes the target earns its share of a hit, so that no order of
stimuli wins it.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np

from somabci.analyses.p300.checks import Split
from somabci.analyses.p300.epochs import Artefacts, check_enough_left
from somabci.analyses.p300.settings import Decimation, P300Decoding, window_name
from somabci.analyses.p300.stimuli import NO_CHOICE, Events, consecutive, has_selections
from somabci.common.arrays import Floats, Ints, Mask
from somabci.common.wording import listed
from somabci.decoding.blda import ROUNDS, fit_blda
from somabci.decoding.epoch_repair import Screened
from somabci.decoding.shrinkage_lda import fit_shrinkage_lda, fit_toeplitz_lda
from somabci.decoding.swlda import fit_stepwise

Features = Callable[[tuple[float, float], Decimation], Floats]  # → stimuli × channels × samples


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


@dataclass(frozen=True)
class Scored:
    """A unit is one epoch, or a group of averaged ones."""

    units: Events
    scores: Floats
    n_clean: Ints  # of each unit's epochs, those that are not rejected
    n_repaired: Ints  # of these
    tests: Sequence[Mask]  # by fold

    @property
    def tested(self) -> Mask:
        return np.asarray(np.any(self.tests, axis=0))

    @property
    def contest(self) -> Selection:
        chosen = self.tested & (self.units["selection"] != NO_CHOICE)
        names = ("selection", "stimulus", "repetition", "is_target")
        scores = np.where(self.n_clean, self.scores, np.nan)
        return Selection.arrange(scores[chosen], *(self.units[name][chosen] for name in names))

    @property
    def auc(self) -> float | None:
        return self.area(self.n_clean > 0)

    def area(self, counted: Mask) -> float | None:
        """The mean over the folds that have both classes among these units."""
        is_target, parts = self.units["is_target"], (test & counted for test in self.tests)
        areas = [
            roc_area(self.scores[part], is_target[part])
            for part in parts
            if 0 < is_target[part].sum() < part.sum()
        ]
        return float(np.mean(areas)) if areas else None

    def part(self, own: Mask) -> "Scored":
        tests = [test[own] for test in self.tests if test[own].any()]
        return Scored(
            self.units[own], self.scores[own], self.n_clean[own], self.n_repaired[own], tests
        )


@dataclass
class Scorer:
    events: Events
    settings: P300Decoding
    artefacts: Artefacts | None = None
    origin: str = ""  # how messages refer to these data
    _troubles: set[str] = field(default_factory=set)
    _places: dict[str, list[str]] = field(default_factory=dict)

    def warn_about(self, place: str) -> None:
        """Put what went wrong since the last call down to this part of the analysis."""
        for trouble in sorted(self._troubles):
            self._places.setdefault(trouble, []).append(place)
        self._troubles.clear()

    def warnings(self) -> list[str]:
        return [
            f"{trouble}, in {listed(list(dict.fromkeys(places)))}."
            for trouble, places in self._places.items()
        ]

    def score(
        self, epochs: Floats, averaging: int, splits: Sequence[Split], decoders: Sequence[str]
    ) -> dict[str, Scored]:
        """`epochs` is stimuli × channels × samples."""
        groups = consecutive(self.events, averaging)
        units = self.events[groups[:, 0]]
        units["repetition"] //= averaging
        scores = np.full((len(decoders), len(units)), np.nan)
        n_clean, n_repaired = np.zeros((2, len(units)), int)
        tests = [test[groups[:, 0]] for _, test in splits]
        for (train, _), test in zip(splits, tests, strict=True):
            screened = self._screened(epochs, train)
            clean = screened.clean
            usable = train[groups[:, 0]] & clean[groups].any(axis=1)
            seen = self._training_set(usable, units["is_target"])
            values = self._winsorised(screened.epochs, train & clean)
            known, unknown = (_averaged(values, groups[own], clean) for own in (seen, test))
            task = known, units["is_target"][seen], unknown
            scores[:, test] = [self._decode(decoder, *task) for decoder in decoders]
            n_clean[test] = clean[groups[test]].sum(axis=1)
            n_repaired[test] = (clean & screened.repaired)[groups[test]].sum(axis=1)
        return {
            name: Scored(units, own, n_clean, n_repaired, tests)
            for name, own in zip(decoders, scores, strict=True)
        }

    def _screened(self, epochs: Floats, train: Mask) -> Screened:
        if self.artefacts is None:
            return Screened(epochs, np.zeros_like(train), np.ones_like(train))
        screened = self.artefacts.screen(epochs, train, self.settings.reject)
        check_enough_left(self.origin, self.events["is_target"], train, screened.clean)
        return screened

    def _winsorised(self, epochs: Floats, train: Mask) -> Floats:
        if not (share := self.settings.winsorise):
            return epochs
        limits = np.percentile(epochs[train], [share, 100 - share], axis=(0, 2), keepdims=True)
        return epochs.clip(*limits)

    def _training_set(self, train: Mask, is_target: Mask) -> Ints:
        if not self.settings.balance:
            return np.flatnonzero(train)
        rng = np.random.default_rng(self.settings.seed)
        classes = np.flatnonzero(train & is_target), np.flatnonzero(train & ~is_target)
        size = min(map(len, classes))
        return np.sort(np.concatenate([rng.permutation(members)[:size] for members in classes]))

    def _decode(self, decoder: str, train: Floats, is_target: Mask, test: Floats) -> Floats:
        if decoder == "toeplitz_lda":
            stationary = fit_toeplitz_lda(train, is_target)
            return np.tensordot(test, stationary.weights) + stationary.bias
        train, test = train.reshape(len(train), -1), test.reshape(len(test), -1)
        if decoder == "shrinkage_lda":
            shrunk = fit_shrinkage_lda(train, is_target)
            return test @ shrunk.weights + shrunk.bias
        if decoder == "blda":
            bayesian = fit_blda(train, is_target)
            if not bayesian.converged:
                self._troubles.add(
                    f"BLDA did not converge in {ROUNDS} rounds and kept its last fit"
                )
            return test @ bayesian.weights + bayesian.bias
        if decoder == "swlda":
            own, labels = self.settings.swlda, np.where(is_target, 1.0, -1.0)
            stepwise = fit_stepwise(train, labels, own.enter, own.remove, own.max_features)
            if not stepwise.selected:
                self._troubles.add("No feature entered an SWLDA model, so its selections are ties")
            return test @ stepwise.weights + stepwise.bias
        from somabci.decoding.svm import svm_scores  # scikit-learn is slow to import

        kernel = "linear" if decoder == "linear_svm" else "rbf"
        return svm_scores(train, is_target, test, kernel, self.settings.svm_cost)


def _averaged(epochs: Floats, groups: Ints, clean: Mask) -> Floats:
    """Each group's average, from its clean epochs; from all, where it has none."""
    taken = clean[groups] | ~clean[groups].any(axis=1, keepdims=True)
    return epochs[groups].mean(axis=1, where=taken[..., np.newaxis, np.newaxis])


def roc_area(scores: Floats, is_target: Mask) -> float:
    """The chance that a target outscores a non-target; a tie counts half."""
    others = np.sort(scores[~is_target])
    below = np.searchsorted(others, scores[is_target], "left")
    not_above = np.searchsorted(others, scores[is_target], "right")
    return float(np.mean(below + not_above) / (2 * len(others)))


def scored_cells(
    scorer: Scorer, features: Features, folds: Sequence[Split]
) -> Iterator[tuple[dict[str, Any], Scored]]:
    """Each cell's settings and scores. The first is the study's main cell."""
    settings = scorer.settings
    for window, decimation in product(settings.windows, settings.decimation):
        values = features(window, decimation)
        for averaging in settings.averaging:
            results = scorer.score(values, averaging, folds, settings.decoders)
            scorer.warn_about(window_name(window))
            for decoder, scored in results.items():
                cell = {"decoder": decoder, "window": window_name(window)}
                cell_size = {"averaging": averaging, "n_features": values[0].size}
                yield cell | {"decimation": decimation} | cell_size, scored


def cell_result(cell: dict[str, Any], scored: Scored, most: int | None) -> dict[str, Any]:
    """Accuracies in percent, from at most so many repetitions."""
    tested, averaging = scored.tested, cell["averaging"]
    result = cell | {
        "auc": scored.auc,
        "auc_all": scored.area(tested),
        "n_epochs": int(averaging * tested.sum()),
        "n_rejected": int((averaging - scored.n_clean[tested]).sum()),
        "n_repaired": int(scored.n_repaired[tested].sum()),
    }
    if not has_selections(scored.units):
        return result | {"n_selections": 0, "single_trial_accuracy": None, "curve": []}
    contest = scored.contest
    by_length = 100 * contest.hits().mean(axis=0)[: most and most // averaging]
    return result | {
        "n_selections": len(contest.target),
        "single_trial_accuracy": 100 * contest.single_hits().mean(),
        "curve": [
            {
                "repetitions": averaging * length,
                "used": averaging * contest.used(np.full(len(contest.target), length)).mean(),
                "accuracy": accuracy,
            }
            for length, accuracy in enumerate(by_length, 1)
        ],
    }
