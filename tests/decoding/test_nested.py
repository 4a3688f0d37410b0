"""The band is chosen without the test fold, as scikit-learn's nested cross-validation does it."""

import numpy as np
import pytest
from scipy.linalg import eigh
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import PredefinedSplit

from somabci.decoding.covariance import trial_covariances
from somabci.decoding.crossval import (
    fold_hits,
    fold_predictions,
    inner_hits,
    nested_hits,
    nested_predictions,
)
from somabci.decoding.folds import stratified_folds
from somabci.decoding.task_scores import nested_accuracy, nested_classes, nested_score

LABELS = np.random.default_rng(0).permutation(np.arange(42) % 2)
FOLDS = stratified_folds(LABELS, 4, 2, seed=0)
# Noise, on which the choice of band is luck, so that a look at the test fold pays.
BANDS = trial_covariances(np.random.default_rng(1).standard_normal((6, len(LABELS), 4, 60)))


def by_hand(covariances, train, test):
    first, second = (covariances[train][LABELS[train] == own].mean(axis=0) for own in (0, 1))
    filters = eigh(first, first + second)[1]
    features = np.log(np.einsum("cf,tcd,df->tf", filters, covariances, filters))
    return LinearDiscriminantAnalysis().fit(features[train], LABELS[train]).predict(features[test])


@pytest.fixture(scope="module")
def expected():
    predicted = np.empty_like(FOLDS)
    for folds, own in zip(FOLDS, predicted, strict=True):
        for train, test in PredefinedSplit(folds).split():
            inner = [(train[a], train[b]) for a, b in PredefinedSplit(folds[train]).split()]
            hits = [
                sum((by_hand(band, a, b) == LABELS[b]).sum() for a, b in inner) for band in BANDS
            ]
            own[test] = by_hand(BANDS[np.argmax(hits)], train, test)
    return predicted


def test_each_fold_takes_the_band_that_did_best_without_it(expected):
    inner = np.array([inner_hits(band, LABELS, FOLDS) for band in BANDS])
    predicted = np.array([fold_predictions(band, LABELS, FOLDS) for band in BANDS])
    np.testing.assert_array_equal(nested_predictions(predicted, inner, FOLDS), expected)
    outer = np.array([fold_hits(band, LABELS, FOLDS) for band in BANDS])
    assert nested_hits(outer, inner) == (expected == LABELS).sum() < outer.max(axis=0).sum()


def test_a_tasks_candidates_are_chosen_in_the_same_way(expected):
    candidates = [nested_score(band, LABELS, FOLDS, 3) for band in BANDS]
    np.testing.assert_array_equal(nested_classes(candidates), expected)
    assert nested_accuracy(candidates) == pytest.approx(100 * (expected == LABELS).mean())
