"""Scoring stimuli with decoders that have seen only the training stimuli."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from somabci.analyses.p300.decisions import Selection, roc_area
from somabci.analyses.p300.header_check import Split
from somabci.analyses.p300.settings import P300Decoding
from somabci.analyses.p300.stimuli import NO_CHOICE, Events, consecutive
from somabci.common.arrays import Floats, Ints, Mask
from somabci.common.wording import listed
from somabci.decoding.blda import ROUNDS, fit_blda
from somabci.decoding.swlda import fit_stepwise


@dataclass(frozen=True)
class Scored:
    contest: Selection  # its repetitions are groups of averaged epochs
    auc: float  # the mean over folds


@dataclass
class Scorer:
    events: Events
    settings: P300Decoding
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
        tests = [test[groups[:, 0]] for _, test in splits]
        for features, test, (train, _) in zip(
            self._features(epochs, groups, splits), tests, splits, strict=True
        ):
            seen = self._training_set(train[groups[:, 0]], units["is_target"])
            task = features[seen], units["is_target"][seen], features[test]
            scores[:, test] = [self._decode(decoder, *task) for decoder in decoders]
        return {
            name: _scored(own, units, tests) for name, own in zip(decoders, scores, strict=True)
        }

    def _features(self, epochs: Floats, groups: Ints, splits: Sequence[Split]) -> Iterator[Floats]:
        """For each split, groups × features. Only the limits of winsorising differ among them."""

        def averaged(values: Floats) -> Floats:
            return values[groups].mean(axis=1).reshape(len(groups), -1)

        if not (share := self.settings.winsorise):
            yield from [averaged(epochs)] * len(splits)
            return
        for train, _ in splits:
            limits = np.percentile(epochs[train], [share, 100 - share], axis=(0, 2), keepdims=True)
            yield averaged(epochs.clip(*limits))

    def _training_set(self, train: Mask, is_target: Mask) -> Ints:
        if not self.settings.balance:
            return np.flatnonzero(train)
        rng = np.random.default_rng(self.settings.seed)
        classes = np.flatnonzero(train & is_target), np.flatnonzero(train & ~is_target)
        size = min(map(len, classes))
        return np.sort(np.concatenate([rng.permutation(members)[:size] for members in classes]))

    def _decode(self, decoder: str, train: Floats, is_target: Mask, test: Floats) -> Floats:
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


def _scored(scores: Floats, units: Events, tests: Sequence[Mask]) -> Scored:
    chosen = np.any(tests, axis=0) & (units["selection"] != NO_CHOICE)
    columns = (units[name][chosen] for name in ("selection", "stimulus", "repetition", "is_target"))
    areas = [roc_area(scores[test], units["is_target"][test]) for test in tests]
    return Scored(Selection.arrange(scores[chosen], *columns), float(np.mean(areas)))
