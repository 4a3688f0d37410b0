"""The decoding cores as scikit-learn estimators."""

import warnings
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import Tags
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from somabci.common.arrays import Floats, Mask
from somabci.decoding.blda import ROUNDS, fit_blda
from somabci.decoding.covariance import signal_basis, trial_covariances
from somabci.decoding.csp import csp_filters, log_variances
from somabci.decoding.lda import fit_lda
from somabci.decoding.swlda import fit_stepwise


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


class _LinearDetector(ClassifierMixin, BaseEstimator):
    """Two classes on trials × features; the score is positive for the second."""

    def _solve(self, features: Floats, is_target: Mask) -> tuple[Floats, float]:
        raise NotImplementedError

    def fit(self, X: Any, y: Any) -> Self:
        features, labels = validate_data(self, X, y, dtype=float)
        check_classification_targets(labels)
        self.classes_ = np.unique(labels)
        if (found := len(self.classes_)) != 2:
            count = "one class" if found == 1 else f"{found} classes"
            raise ValueError(f"Only binary classification is supported. y holds {count}.")
        weights, bias = self._solve(features, labels == self.classes_[1])
        self.coef_, self.intercept_ = weights[np.newaxis], np.array([bias])
        return self

    def decision_function(self, X: Any) -> Floats:
        check_is_fitted(self)
        return validate_data(self, X, reset=False) @ self.coef_[0] + self.intercept_[0]

    def predict(self, X: Any) -> Any:
        is_target = self.decision_function(X) > 0
        return self.classes_[is_target.astype(int)]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags


class SWLDA(_LinearDetector):
    """Stepwise regression on labels of ±1. `selected_` lists the features in order of entry."""

    def __init__(self, enter: float = 0.10, remove: float = 0.15, max_features: int = 60) -> None:
        self.enter = enter
        self.remove = remove
        self.max_features = max_features

    def _solve(self, features: Floats, is_target: Mask) -> tuple[Floats, float]:
        labels = np.where(is_target, 1.0, -1.0)
        fit = fit_stepwise(features, labels, self.enter, self.remove, self.max_features)
        self.selected_ = np.array(fit.selected, dtype=int)
        return fit.weights, fit.bias


class BLDA(_LinearDetector):
    """Bayesian LDA. `alpha_` and `beta_` are the precisions of the weights and of the noise."""

    def __init__(self, max_iter: int = ROUNDS) -> None:
        self.max_iter = max_iter

    def _solve(self, features: Floats, is_target: Mask) -> tuple[Floats, float]:
        fit = fit_blda(features, is_target, self.max_iter)
        self.alpha_, self.beta_, self.n_iter_ = fit.alpha, fit.beta, fit.rounds
        if not fit.converged:
            message = f"BLDA did not settle in {self.max_iter} rounds; raise max_iter."
            warnings.warn(message, ConvergenceWarning, stacklevel=3)
        return fit.weights, fit.bias
