"""Cross-validation of one subset of a session's classes, and the choice among subsets and bands."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from somabci.common.arrays import Floats, Ints
from somabci.decoding.crossval import fold_hits, inner_hits, nested_hits


@dataclass(frozen=True)
class NestedScore:
    """One candidate's showing in each outer fold; all are repeats × folds."""

    hits: Ints
    tested: Ints
    inner_accuracy: Floats  # over the other folds, the outer one unseen


def nested_score(covariances: Floats, labels: Ints, folds: Ints, n_pairs: int) -> NestedScore:
    tested = np.array([np.bincount(repeat) for repeat in folds])
    inner = inner_hits(covariances, labels, folds, n_pairs) / (len(labels) - tested)
    return NestedScore(fold_hits(covariances, labels, folds, n_pairs), tested, inner)


def nested_accuracy(candidates: Sequence[NestedScore]) -> float:
    """Percent correct when each fold takes the candidate that did best without it.

    Candidates may hold different trials, but a trial must be in the same fold in all of them.
    """
    inner = np.array([one.inner_accuracy for one in candidates])
    hits = nested_hits(np.array([one.hits for one in candidates]), inner)
    return 100 * hits / nested_hits(np.array([one.tested for one in candidates]), inner)
