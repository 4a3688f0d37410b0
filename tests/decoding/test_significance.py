import numpy as np
import pytest
from scipy import stats

from somabci.decoding.checks import permutation_p
from somabci.decoding.crossval import fold_hits, hits_by_labelling
from somabci.decoding.folds import stratified_folds
from somabci.decoding.shuffles import design_shuffles
from somabci.decoding.significance import SMALLEST_P, fitted_p, session_p

RUNS = np.zeros(48, int)


def covariances(rng, gain=1.0, n_bands=2):
    trials = rng.standard_normal((n_bands, 48, 4, 20)) * gain
    return trials @ trials.swapaxes(-1, -2)


def p_of(bands, labels, seed=0):
    folds = stratified_folds(labels, 4, 4, 0)
    hits = np.array([fold_hits(band, labels, folds, 1).sum(axis=1) for band in bands])
    shuffles = design_shuffles(labels, RUNS)
    return session_p(
        bands,
        labels,
        hits,
        shuffles,
        lambda own: stratified_folds(own, 4, 1, 0),
        n_pairs=1,
        seed=seed,
    )


def test_labellings_in_one_batch_score_as_each_alone():
    rng = np.random.default_rng(0)
    (band,), labellings = (
        covariances(rng, n_bands=1),
        rng.permuted(np.resize([0, 1], (5, 48)), axis=1),
    )
    folds = [stratified_folds(own, 4, 1, 0) for own in labellings]
    alone = [fold_hits(band, *own, 1).sum() for own in zip(labellings, folds, strict=True)]
    assert hits_by_labelling(band, labellings, np.concatenate(folds), 1).tolist() == alone


@pytest.mark.parametrize(("correlation", "limit"), [(0, 2.4), (0.7, 2.4), (0.7, 3.2), (0.4, 1.0)])
def test_with_many_shuffles_the_tail_is_that_of_scipys_multivariate_normal(correlation, limit):
    rng, shape = np.random.default_rng(0), correlation + (1 - correlation) * np.eye(5)
    shuffled = rng.multivariate_normal(np.zeros(5), shape, 4000).T
    shuffled = 10 * stats.zscore(shuffled, axis=1, ddof=1)
    expected = 1 - stats.multivariate_normal(cov=shape, seed=0).cdf(np.full(5, limit))
    found = fitted_p(np.full((5, 1), 10 * limit), shuffled, 0, rng)
    assert found == pytest.approx(expected, rel=0.06)


def test_p_is_uniform_on_noise():
    rng = np.random.default_rng(1)
    found = [p_of(covariances(rng), rng.permutation(48) % 2) for _ in range(200)]
    assert stats.kstest(found, "uniform").pvalue > 0.01
    assert np.mean(np.array(found) <= 0.05) <= 0.08


def test_with_unequal_classes_noise_rarely_passes_and_an_effect_does():
    rng = np.random.default_rng(4)
    found = [p_of(covariances(rng), (rng.permutation(48) < 14) * 1) for _ in range(200)]
    assert np.mean(np.array(found) <= 0.05) <= 0.07
    labels = (rng.permutation(48) < 14) * 1
    gain = np.where(labels[:, np.newaxis] == np.arange(4), 2, 1)[..., np.newaxis]
    assert p_of(covariances(rng, gain), labels) < 0.005


def test_drift_under_streaks_fools_plain_shuffles_and_not_these():
    rng, ours, plain = np.random.default_rng(2), [], []
    for _ in range(60):
        labels = np.repeat(rng.permutation(12) % 2, 4)
        bands = covariances(rng, np.exp(0.2 * rng.standard_normal((48, 4, 1)).cumsum(axis=0)))
        ours.append(p_of(bands, labels) <= 0.05)
        exact = {"n_permutations": 19, "n_folds": 4, "n_repeats": 1, "n_pairs": 1, "seed": 0}
        plain.append(permutation_p(bands, labels, RUNS, **exact) <= 0.05)
    assert np.mean(ours) <= 0.1 and np.mean(plain) > 0.25


def test_a_clear_effect_gets_the_smallest_p_and_a_seed_fixes_p():
    rng = np.random.default_rng(3)
    labels = rng.permutation(48) % 2
    gain = np.where(labels[:, np.newaxis] == np.arange(4), 3, 1)[..., np.newaxis]
    assert p_of(covariances(rng, gain), labels) == SMALLEST_P
    noise = covariances(rng)
    assert p_of(noise, labels) == p_of(noise, labels) != p_of(noise, labels, seed=1)


@pytest.mark.parametrize("n_bands", [1, 3])
def test_a_decoder_that_always_scores_the_same_is_not_significant(n_bands):
    same = np.full((n_bands, 10), 30)
    assert fitted_p(same, same, 0, np.random.default_rng(0)) > 0.45
