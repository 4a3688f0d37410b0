"""The decoding cores as scikit-learn estimators."""

import warnings
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.signal import butter, sosfiltfilt
from scipy.special import softmax
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import Tags, check_random_state, check_scalar
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from somabci.common.arrays import Floats, Ints, Mask
from somabci.common.bands import BANDS
from somabci.decoding.blda import ROUNDS, fit_blda
from somabci.decoding.covariance import signal_basis, trial_covariances
from somabci.decoding.crossval import fold_hits
from somabci.decoding.csp import csp_filters, log_variances
from somabci.decoding.filterbank import Band
from somabci.decoding.folds import stratified_folds
from somabci.decoding.lda import fit_lda
from somabci.decoding.swlda import fit_stepwise

_FLOATS = [np.float64, np.float32]


class _OnTrials(ClassifierMixin, BaseEstimator):
    """CSP-LDA on trials × channels × samples. A subclass says how they become covariances."""

    n_pairs: int

    def _test_covariances(self, X: Any) -> Floats:
        raise NotImplementedError

    def _labels(self, y: Any) -> Ints:
        check_classification_targets(y)
        self.classes_, labels = np.unique(y, return_inverse=True)
        if len(self.classes_) < 2:
            raise ValueError("y holds one class; at least two classes are needed.")
        return labels

    def _fit_covariances(self, covariances: Floats, labels: Ints) -> Self:
        everything = np.ones((1, len(labels)), dtype=bool)
        basis = signal_basis(covariances.mean(axis=0))
        filters = csp_filters(basis.T @ covariances @ basis, labels, everything, self.n_pairs)
        self.filters_ = filters[0] @ basis.T
        features = log_variances(covariances, self.filters_[np.newaxis])
        weights, offsets = fit_lda(features, labels, everything)
        self.coef_, self.intercept_ = weights[0].T, offsets[0, 0]
        return self

    def _scores(self, X: Any) -> Floats:
        check_is_fitted(self, "coef_")
        features = log_variances(self._test_covariances(X), self.filters_[np.newaxis])[0]
        return features @ self.coef_.T + self.intercept_

    def decision_function(self, X: Any) -> Floats:
        """A score per class. With two classes: the second score minus the first."""
        scores = self._scores(X)
        return scores[:, 1] - scores[:, 0] if len(self.classes_) == 2 else scores

    def predict_proba(self, X: Any) -> Floats:
        """Each class's probability, as linear discriminant analysis models it."""
        return softmax(self._scores(X), axis=1)

    def predict(self, X: Any) -> Any:
        best = self._scores(X).argmax(axis=1)
        return self.classes_[best]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = False
        tags.input_tags.three_d_array = True
        return tags


class CSPLDA(_OnTrials):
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
        return self._fit_covariances(trial_covariances(_three_axes(trials)), self._labels(y))

    def _test_covariances(self, X: Any) -> Floats:
        trials = validate_data(self, X, reset=False, allow_nd=True, dtype=_FLOATS)
        return trial_covariances(_three_axes(trials))


class BandCSPLDA(_OnTrials):
    """The whole method: band-pass filters, the choice of a band, and CSP-LDA in that band.

    `fit` chooses the band by cross-validation within the training trials, so a score on other
    trials has no selection bias. X holds unfiltered trials: an array of trials × channels ×
    samples, or MNE's Epochs, of which the EEG channels that are not marked bad are used.

    Parameters
    ----------
    sfreq : float, default=None
        The sampling rate in Hz. Arrays need it; Epochs have their own.
    bands : dict or list, default=None
        The candidates in Hz: `{"mu": (8, 12), "beta": (13, 26)}`, or a list of such pairs.
        The first wins a tie. None stands for the paper's eight bands.
    window : (float, float), default=None
        The seconds that are decoded, counted from an array's first sample or from the event of
        Epochs. A trial is filtered whole and then cut, so the signal around the window takes up
        the filter's edge effects. None stands for the whole trial.
    filter_order : int, default=4
        The order of the Butterworth filters, which run forwards and backwards.
    n_pairs : int, default=3
        CSP filters kept at each end of the spectrum.
    folds : int, default=10
        The folds that choose the band. Fewer are used if a class has fewer trials.
    repeats : int, default=1
        How often these folds are drawn.
    random_state : int, default=0
        The seed of the folds.

    Attributes
    ----------
    band_ : str or (float, float)
        The chosen band: its name if `bands` has names, and else its edges.
    band_edges_ : (float, float)
    band_scores_ : dict
        Each band's accuracy within the training trials, from 0 to 1. The best is optimistic.
    sfreq_ : float
    channels_ : list of str, or None after an array
    classes_ : ndarray of shape (n_classes,)
    filters_ : ndarray of shape (n_filters, n_channels)
    coef_ : ndarray of shape (n_classes, n_filters)
    intercept_ : ndarray of shape (n_classes,)
    n_features_in_ : int
        The number of channels.
    """

    def __init__(
        self,
        sfreq: float | None = None,
        bands: Mapping[str, Band] | Sequence[Band] | None = None,
        *,
        window: tuple[float, float] | None = None,
        filter_order: int = 4,
        n_pairs: int = 3,
        folds: int = 10,
        repeats: int = 1,
        random_state: int | np.random.RandomState | None = 0,
    ) -> None:
        self.sfreq = sfreq
        self.bands = bands
        self.window = window
        self.filter_order = filter_order
        self.n_pairs = n_pairs
        self.folds = folds
        self.repeats = repeats
        self.random_state = random_state

    def fit(self, X: Any, y: Any) -> Self:
        for name, least in {"filter_order": 1, "n_pairs": 1, "folds": 2, "repeats": 1}.items():
            check_scalar(getattr(self, name), name, Integral, min_val=least)
        given = _unpacked(X, self.sfreq)
        trials, y = validate_data(self, given.samples, y, allow_nd=True, dtype=float)
        labels = self._labels(y)
        self.sfreq_, self.channels_ = given.sfreq, given.channels
        bands = _named_bands(self.bands, self.sfreq_)
        folds = self._folds(labels)
        covariances = {
            name: self._band_covariances(trials, given.start, band) for name, band in bands.items()
        }
        if not all(own.any() for own in covariances.values()):
            raise ValueError("every channel of X is flat.")
        self.band_scores_ = {
            name: float(fold_hits(own, labels, folds, self.n_pairs).sum() / folds.size)
            for name, own in covariances.items()
        }
        self.band_ = max(self.band_scores_, key=self.band_scores_.__getitem__)
        self.band_edges_ = bands[self.band_]
        return self._fit_covariances(covariances[self.band_], labels)

    def _folds(self, labels: Ints) -> Ints:
        counts = np.bincount(labels)
        if counts.min() < 2:
            rare = self.classes_[counts.argmin()]
            raise ValueError(f"class '{rare}' has 1 trial; choosing a band needs at least 2.")
        seed = self.random_state
        if not isinstance(seed, int | np.integer):
            seed = check_random_state(seed).randint(2**31 - 1)
        return stratified_folds(labels, min(self.folds, counts.min()), self.repeats, int(seed))

    def _test_covariances(self, X: Any) -> Floats:
        given = _unpacked(X, self.sfreq_, self.channels_)
        trials = validate_data(self, given.samples, reset=False, allow_nd=True, dtype=float)
        return self._band_covariances(trials, given.start, self.band_edges_)

    def _band_covariances(self, trials: Floats, start: float, band: Band) -> Floats:
        size = _three_axes(trials).shape[2]
        decoded = _window_slice(self.window, start, size, self.sfreq_)
        sections = butter(self.filter_order, band, "band", fs=self.sfreq_, output="sos")
        if size <= 3 * (2 * len(sections) + 1):  # SciPy's padding
            raise ValueError(f"trials of {size} samples are too short to filter.")
        # A trial at a time, to save memory. Without its offset, a flat channel is exactly 0.
        filtered = (sosfiltfilt(sections, trial - trial[:, :1])[:, decoded] for trial in trials)
        return np.array([trial_covariances(trial) for trial in filtered])


class _Unpacked(NamedTuple):
    samples: Any
    sfreq: float
    start: float = 0.0  # the time of the first sample
    channels: list[str] | None = None


def _unpacked(X: Any, sfreq: float | None, channels: list[str] | None = None) -> _Unpacked:
    """An array, or Epochs. Cross-validation hands Epochs on as a list, with one trial in each."""
    parts = X if isinstance(X, list | tuple) and len(X) else [X]
    if not all(hasattr(part, "info") and hasattr(part, "events") for part in parts):
        if sfreq is None:
            raise ValueError("an array has no sampling rate. Give it, as in BandCSPLDA(sfreq=250).")
        return _Unpacked(X, check_scalar(sfreq, "sfreq", Real, min_val=1))
    first = parts[0]
    kinds = zip(first.ch_names, first.get_channel_types(), strict=True)
    own = [name for name, kind in kinds if kind == "eeg" and name not in first.info["bads"]]
    if not (channels := channels or own):
        raise ValueError("the epochs have no EEG channel that is not marked bad.")
    sfreq = sfreq or first.info["sfreq"]
    for part in parts:
        if not np.isclose(part.info["sfreq"], sfreq):
            raise ValueError(f"the epochs have {part.info['sfreq']:g} Hz, but {sfreq:g} Hz is set.")
        if lacking := [name for name in channels if name not in part.ch_names]:
            raise ValueError(f"the epochs lack these channels: {', '.join(lacking)}.")
    # Reading Epochs that are not yet loaded drops the bad ones from them.
    readable = (part if part.preload else part.copy() for part in parts)
    samples = np.concatenate([part.get_data(channels, verbose=False) for part in readable])
    return _Unpacked(samples, sfreq, first.tmin, channels)


def _named_bands(bands: Any, sfreq: float) -> dict[Any, Band]:
    bands = BANDS if bands is None else bands
    pairs = list(bands.values() if isinstance(bands, Mapping) else bands)
    if not pairs or any(np.shape(pair) != (2,) for pair in pairs):
        raise ValueError(f"bands must hold pairs, as in [(8, 12), (13, 26)], but is {bands!r}.")
    edges = [(float(low), float(high)) for low, high in pairs]
    for low, high in edges:
        if not 0 < low < high < sfreq / 2:
            raise ValueError(
                f"a band must rise from above 0 to below {sfreq / 2:g} Hz (Nyquist), but one is "
                f"{low:g} to {high:g} Hz."
            )
    return dict(zip(bands if isinstance(bands, Mapping) else edges, edges, strict=True))


def _window_slice(window: Any, start: float, size: int, sfreq: float) -> slice:
    if window is None:
        return slice(None)
    if np.shape(window) == (2,):
        first = round(window[0] * sfreq) - round(start * sfreq)
        length = round((window[1] - window[0]) * sfreq)
        if first >= 0 and 2 <= length <= size - first:
            return slice(first, first + length)
    raise ValueError(
        f"window must be a start and an end within the trials, which last from {start:g} to "
        f"{start + size / sfreq:g} s, but is {window!r}."
    )


def _three_axes(trials: Floats) -> Floats:
    if trials.ndim != 3:
        raise ValueError(f"X must be trials × channels × samples, but its shape is {trials.shape}.")
    return trials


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
