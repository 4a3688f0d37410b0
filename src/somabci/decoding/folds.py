"""Cross-validation folds, equal to scikit-learn's without the second that its import takes."""

import numpy as np

from somabci.common.arrays import Ints


def stratified_folds(
    labels: Ints, n_folds: int, n_repeats: int, seed: int, shuffle: bool = True
) -> Ints:
    """Repeats × trials: the fold that tests each trial, as in RepeatedStratifiedKFold.

    Without `shuffle` there is one repeat, in which a fold holds consecutive trials of each class.
    """
    generator = np.random.RandomState(seed)
    classes = list(dict.fromkeys(labels.tolist()))  # in order of first appearance
    folds = np.empty((n_repeats if shuffle else 1, len(labels)), dtype=int)
    for repeat in folds:
        dealt = 0
        for name in classes:
            members = np.flatnonzero(labels == name)
            # Trials are dealt round the folds like cards, each class going on from the last.
            hand = np.sort((dealt + np.arange(len(members))) % n_folds)
            if shuffle:
                generator.shuffle(hand)
            repeat[members] = hand
            dealt += len(members)
    return folds
