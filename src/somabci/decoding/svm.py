"""scikit-learn's SVMs on standardised features."""

import numpy as np
from sklearn.metrics.pairwise import pairwise_kernels
from sklearn.svm import SVC

from somabci.common.arrays import Floats, Mask

_LARGEST_GRAM = 4000  # trials; 128 MB


def svm_scores(train: Floats, is_target: Mask, test: Floats, kernel: str, cost: float) -> Floats:
    """`kernel` is `linear` or `rbf`, whose γ is 1 ÷ features."""
    mean = train.mean(axis=0, dtype=float)
    spread = np.where(np.ptp(train, axis=0) > 0, train.std(axis=0, dtype=float), 1)
    train, test = (train - mean) / spread, (test - mean) / spread
    if len(train) > _LARGEST_GRAM:
        model = SVC(C=cost, kernel=kernel, gamma="auto")
        return model.fit(train, is_target).decision_function(test)
    # One matrix product is many times faster than libsvm's own, pair by pair.
    model = SVC(C=cost, kernel="precomputed").fit(pairwise_kernels(train, metric=kernel), is_target)
    return model.decision_function(pairwise_kernels(test, train, metric=kernel))
