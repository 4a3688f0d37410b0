"""Cross-validation of one subset of a session's classes, and the choice among subsets and bands."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from somabci.common.arrays import Floats, Ints
from somabci.decoding.crossval import (
    fold_predictions,
    hits_by_fold,
    inner_hits,
    nested_hits,
    nested_predictions,
)


@dataclass(frozen=True)
class NestedScore:
    """One candidate's showing in each outer fold."""

    folds: Ints  # repeats × trials
    predicted: Ints  # repeats × trials
    hits: Ints  # repeats × folds, as are the next two
    tested: Ints
    inner_accuracy: Floats  # over the other folds, the outer one unseen


def nested_score(covariances: Floats, labels: Ints, folds: Ints, n_pairs: int) -> NestedScore:
    tested = np.array([np.bincount(repeat) for repeat in folds])
    inner = inner_hits(covariances, labels, folds, n_pairs) / (len(labels) - tested)
    predicted = fold_predictions(covariances, labels, folds, n_pairs)
    return NestedScore(folds, predicted, hits_by_fold(predicted == labels, folds), tested, inner)


def nested_accuracy(candidates: Sequence[NestedScore]) -> float:
    """Percent correct when each fold takes the candidate that did best without it.

    Candidates may hold different trials, but a trial must be in the same fold in all of them.
    """
    inner = np.array([one.inner_accuracy for one in candidates])
    hits = nested_hits(np.array([one.hits for one in candidates]), inner)
    return 100 * hits / nested_hits(np.array([one.tested for one in candidates]), inner)


def nested_classes(candidates: Sequence[NestedScore]) -> Ints:
    """Repeats × trials: the decisions behind `nested_accuracy`, for candidates of one task."""
    inner = np.array([one.inner_accuracy for one in candidates])
    predicted = np.array([one.predicted for one in candidates])
    return nested_predictions(predicted, inner, candidates[0].folds)
