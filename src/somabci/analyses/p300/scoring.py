"""Scoring stimuli with decoders that have seen only the training stimuli."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from somabci.analyses.p300.artefacts import Artefacts, check_enough_left
from somabci.analyses.p300.decisions import Selection, roc_area
from somabci.analyses.p300.session_folds import Split
from somabci.analyses.p300.settings import P300Decoding
from somabci.analyses.p300.stimuli import NO_CHOICE, Events, consecutive
from somabci.common.arrays import Floats, Ints, Mask
from somabci.common.wording import listed
from somabci.decoding.blda import ROUNDS, fit_blda
from somabci.decoding.epoch_repair import Screened
from somabci.decoding.shrinkage_lda import fit_shrinkage_lda, fit_toeplitz_lda
from somabci.decoding.swlda import fit_stepwise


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
