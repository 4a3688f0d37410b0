"""The decoding core as a scikit-learn estimator."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from somabci.arrays import Floats
from somabci.decoding.covariance import signal_basis, trial_covariances
from somabci.decoding.csp import csp_filters, log_variances
from somabci.decoding.lda import fit_lda


class CSPLDA(ClassifierMixin, BaseEstimator):
    """CSP, log variance and LDA on band-passed trials (trials × channels × samples).

    Keeps `n_pairs` filters at each end, within the data's rank. More than two classes are
    taken one against the rest.
    """

    def __init__(self, n_pairs: int = 3) -> None:
        self.n_pairs = n_pairs

    def fit(self, X: Floats, y: Any) -> Self:
        covariances = _covariances(X)
        self.classes_, labels = np.unique(y, return_inverse=True)
        if len(self.classes_) < 2 or len(labels) != len(covariances):
            raise ValueError("y must give one label a trial, and hold at least two classes")
        everything = np.ones((1, len(labels)), dtype=bool)
        basis = signal_basis(covariances.mean(axis=0))
        filters = csp_filters(basis.T @ covariances @ basis, labels, everything, self.n_pairs)
        self.filters_ = filters[0] @ basis.T
        features = log_variances(covariances, self.filters_[np.newaxis])
        weights, offsets = fit_lda(features, labels, everything)
        self.coef_, self.intercept_ = weights[0].T, offsets[0, 0]
        return self

    def decision_function(self, X: Floats) -> Floats:
        """A score per class; with two classes, that of the second less that of the first."""
        check_is_fitted(self)
        features = log_variances(_covariances(X), self.filters_[np.newaxis])[0]
        scores = features @ self.coef_.T + self.intercept_
        return scores[:, 1] - scores[:, 0] if len(self.classes_) == 2 else scores

    def predict(self, X: Floats) -> Any:
        scores = self.decision_function(X)
        return self.classes_[(scores > 0).astype(int) if scores.ndim == 1 else scores.argmax(1)]


def _covariances(trials: Floats) -> Floats:
    if np.ndim(trials) != 3 or not np.isfinite(trials).all():
        raise ValueError("X must be finite, and shaped trials × channels × samples")
    return trial_covariances(trials)
