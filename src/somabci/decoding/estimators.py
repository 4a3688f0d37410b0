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

_FLOATS = [np.float64, np.float32]


class CSPLDA(ClassifierMixin, BaseEstimator):
    """Common spatial patterns, log variance and linear discriminant analysis.

    X holds band-passed trials: trials × channels × samples. With more than two classes, each
    class against the rest gives its own filters.

    Parameters
    ----------
    n_pairs : int, default=3
        Filters kept at each end of the spectrum. Fewer are kept if the rank of the data is lower.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
    filters_ : ndarray of shape (n_filters, n_channels)
    coef_ : ndarray of shape (n_classes, n_filters)
    intercept_ : ndarray of shape (n_classes,)
    n_features_in_ : int
        The number of channels.
    """

    def __init__(self, n_pairs: int = 3) -> None:
        self.n_pairs = n_pairs

    def fit(self, X: Any, y: Any) -> Self:
        trials, y = validate_data(self, X, y, allow_nd=True, dtype=_FLOATS)
        check_classification_targets(y)
        covariances = _covariances(trials)
        self.classes_, labels = np.unique(y, return_inverse=True)
        if len(self.classes_) < 2:
            raise ValueError("y holds one class; at least two classes are needed.")
        everything = np.ones((1, len(labels)), dtype=bool)
        basis = signal_basis(covariances.mean(axis=0))
        filters = csp_filters(basis.T @ covariances @ basis, labels, everything, self.n_pairs)
        self.filters_ = filters[0] @ basis.T
        features = log_variances(covariances, self.filters_[np.newaxis])
        weights, offsets = fit_lda(features, labels, everything)
        self.coef_, self.intercept_ = weights[0].T, offsets[0, 0]
        return self

    def decision_function(self, X: Any) -> Floats:
        """A score per class. With two classes: the second score minus the first."""
        check_is_fitted(self)
        trials = validate_data(self, X, reset=False, allow_nd=True, dtype=_FLOATS)
        features = log_variances(_covariances(trials), self.filters_[np.newaxis])[0]
        scores = features @ self.coef_.T + self.intercept_
        return scores[:, 1] - scores[:, 0] if len(self.classes_) == 2 else scores

    def predict(self, X: Any) -> Any:
        scores = self.decision_function(X)
        return self.classes_[(scores > 0).astype(int) if scores.ndim == 1 else scores.argmax(1)]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = False
        tags.input_tags.three_d_array = True
        return tags


def _covariances(trials: Floats) -> Floats:
    if trials.ndim != 3:
        raise ValueError(f"X must be trials × channels × samples, but its shape is {trials.shape}.")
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
    """Stepwise linear discriminant analysis: a stepwise regression on labels of ±1.

    Parameters
    ----------
    enter : float, default=0.10
        A feature enters the model if its p is below this.
    remove : float, default=0.15
        A feature leaves the model if its p is above this. It must not be below `enter`.
    max_features : int, default=60
        The most features that the model may hold.

    Attributes
    ----------
    classes_ : ndarray of shape (2,)
    coef_ : ndarray of shape (1, n_features)
    intercept_ : ndarray of shape (1,)
    selected_ : ndarray of int
        The features in the model, in the order in which they entered.
    """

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
    """Bayesian linear discriminant analysis. It sets its regularisation from the data.

    Parameters
    ----------
    max_iter : int, default=500
        The most iterations for maximising the evidence. Reaching it gives a ConvergenceWarning.

    Attributes
    ----------
    classes_ : ndarray of shape (2,)
    coef_ : ndarray of shape (1, n_features)
    intercept_ : ndarray of shape (1,)
    alpha_, beta_ : float
        The precision of the weights, and of the noise.
    n_iter_ : int
    """

    def __init__(self, max_iter: int = ROUNDS) -> None:
        self.max_iter = max_iter

    def _solve(self, features: Floats, is_target: Mask) -> tuple[Floats, float]:
        fit = fit_blda(features, is_target, self.max_iter)
        self.alpha_, self.beta_, self.n_iter_ = fit.alpha, fit.beta, fit.rounds
        if not fit.converged:
            message = f"BLDA did not converge in {self.max_iter} rounds; raise max_iter."
            warnings.warn(message, ConvergenceWarning, stacklevel=3)
        return fit.weights, fit.bias
