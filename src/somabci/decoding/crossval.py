"""Cross-validated CSP-LDA on trial covariances, and the choice among candidates."""

import itertools

import numpy as np

from somabci.common.arrays import Floats, Ints, Mask
from somabci.decoding.covariance import is_well_conditioned, signal_basis
from somabci.decoding.csp import csp_filters, log_variances
from somabci.decoding.lda import fit_lda

_VALUES_AT_ONCE = 100 * 64**2  # fits × channels², which bounds the memory of a batch
# Filters at each end. Several counts share their CSP fits, and add a first axis to the result.
Pairs = int | tuple[int, ...]


def predict(covariances: Floats, labels: Ints, train: Mask, n_pairs: Pairs = 3) -> Ints:
    """Fits × trials: the class that each row of `train` gives every trial.

    Labels count from 0. Each fit may have its own row of them.
    """
    reduced = _in_signal_basis(covariances)
    rank = reduced.shape[-1]
    batch = max(1, _VALUES_AT_ONCE // rank**2)
    counts = np.atleast_1d(n_pairs).tolist()
    predictions = np.empty((len(counts), *train.shape), dtype=int)
    for first in range(0, len(train), batch):
        fits = train[first : first + batch]
        known = labels[first : first + batch] if labels.ndim == 2 else labels
        features = log_variances(reduced, csp_filters(reduced, known, fits, max(counts)))
        for predicted, count in zip(predictions, counts, strict=True):
            own = _outermost(features, min(2 * max(counts), rank), count)
            weights, offsets = fit_lda(own, known, fits)
            predicted[first : first + batch] = (own @ weights + offsets).argmax(axis=2)
    return predictions.reshape(np.shape(n_pairs) + train.shape)


def _in_signal_basis(covariances: Floats) -> Floats:
    """CSP-LDA is blind to an invertible change of basis, so this one tells no fold anything."""
    if is_well_conditioned(covariances):
        return covariances
    basis = signal_basis(covariances.mean(axis=0))
    return basis.T @ covariances @ basis


def _outermost(features: Floats, per_contrast: int, n_pairs: int) -> Floats:
    """The features of the `n_pairs` filters at each end of every contrast."""
    if per_contrast <= 2 * n_pairs:
        return features
    place = np.arange(features.shape[2]) % per_contrast
    return features[..., (place < n_pairs) | (place >= per_contrast - n_pairs)]


def fold_predictions(covariances: Floats, labels: Ints, folds: Ints, n_pairs: Pairs = 3) -> Ints:
    """Repeats × trials, as `folds` is: each trial's class by the fit that did not see its fold."""
    tested = _fold_masks(folds)
    predicted = predict(covariances, labels, ~tested.reshape(-1, len(labels)), n_pairs)
    return (predicted.reshape(np.shape(n_pairs) + tested.shape) * tested).sum(axis=-2)


def hits_by_fold(correct: Mask, folds: Ints) -> Ints:
    """From repeats × trials to repeats × folds. `correct` may have further axes in front."""
    return (correct[..., np.newaxis, :] & _fold_masks(folds)).sum(axis=-1)


def fold_hits(covariances: Floats, labels: Ints, folds: Ints, n_pairs: Pairs = 3) -> Ints:
    """Repeats × folds: correct decisions in each test fold. `folds` is repeats × trials."""
    return hits_by_fold(fold_predictions(covariances, labels, folds, n_pairs) == labels, folds)


def hits_by_labelling(covariances: Floats, labellings: Ints, folds: Ints, n_pairs: int) -> Ints:
    """Correct decisions under each labelling, in its own folds. Both are labellings × trials."""
    tested = _fold_masks(folds)
    labels = np.repeat(labellings, tested.shape[1], axis=0)
    correct = predict(covariances, labels, ~tested.reshape(labels.shape), n_pairs) == labels
    return (correct.reshape(tested.shape) & tested).sum(axis=(1, 2))


def inner_hits(covariances: Floats, labels: Ints, folds: Ints, n_pairs: Pairs = 3) -> Ints:
    """Repeats × outer folds: correct decisions over the other folds, the outer one unseen.

    The fit without folds i and j serves outer fold i and outer fold j.
    """
    tested = _fold_masks(folds)
    n_repeats, n_folds, n_trials = tested.shape
    first, second = np.array(list(itertools.combinations(range(n_folds), 2))).T
    train = ~(tested[:, first] | tested[:, second])
    correct = predict(covariances, labels, train.reshape(-1, n_trials), n_pairs) == labels
    correct = correct.reshape(np.shape(n_pairs) + train.shape)
    hits = np.zeros((*np.shape(n_pairs), n_repeats, n_folds, n_folds), dtype=int)
    hits[..., first, second] = (correct & tested[:, second]).sum(axis=-1)
    hits[..., second, first] = (correct & tested[:, first]).sum(axis=-1)
    return hits.sum(axis=-1)


def nested_hits(outer: Floats | Ints, inner: Floats | Ints) -> float:
    """Outer hits when each fold takes the candidate that did best without it, the first on a tie.

    Both are candidates × repeats × folds.
    """
    return float(np.take_along_axis(outer, inner.argmax(axis=0)[np.newaxis], axis=0).sum())


def nested_predictions(predicted: Ints, inner: Floats | Ints, folds: Ints) -> Ints:
    """Repeats × trials: the decisions that `nested_hits` counts.

    `predicted` is candidates × repeats × trials, and `inner` candidates × repeats × folds.
    """
    chosen = np.take_along_axis(inner.argmax(axis=0), folds, axis=1)
    return np.take_along_axis(predicted, chosen[np.newaxis], axis=0)[0]


def _fold_masks(folds: Ints) -> Mask:
    return folds[:, np.newaxis] == np.arange(folds.max() + 1)[:, np.newaxis]
