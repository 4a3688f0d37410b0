"""Two checks of band-selected CSP-LDA: shuffled labels, and runs that it never saw.

`covariances` is bands × trials × channels × channels; `labels` and `runs` have one value a trial.
"""

import numpy as np

from somabci.common.arrays import Floats, Ints
from somabci.decoding.crossval import fold_hits, hits_by_labelling, predict
from somabci.decoding.folds import stratified_folds

_FEWEST_IN_TRAINING = 3  # trials of a class; with fewer, no band can be chosen by folds
_FITS_AT_ONCE = 300


def permutation_p(
    covariances: Floats,
    labels: Ints,
    runs: Ints,
    *,
    n_permutations: int,
    n_folds: int,
    n_repeats: int,
    n_pairs: int,
    seed: int,
    shuffle: bool = True,
) -> float:
    """The share of labellings, the true one among them, whose best band does as well as the true.

    Labels are shuffled within runs, so that drift between runs cannot pass for an effect.
    """

    def best_hits(labellings: list[Ints]) -> list[list[int]]:
        """Best band first. Counts often tie, which would inflate p, so the next bands decide."""
        folds = np.concatenate(
            [stratified_folds(own, n_folds, n_repeats, seed, shuffle) for own in labellings]
        )
        repeated = np.repeat(labellings, len(folds) // len(labellings), axis=0)
        hits = np.array([hits_by_labelling(band, repeated, folds, n_pairs) for band in covariances])
        by_band = hits.reshape(len(covariances), len(labellings), -1).sum(axis=2).T
        return np.sort(by_band)[:, ::-1].tolist()

    def shuffled() -> Ints:
        labelling = labels.copy()
        for run in np.unique(runs):
            labelling[runs == run] = generator.permutation(labels[runs == run])
        return labelling

    # Sessions that shared their shuffles would share those shuffles' quirks too.
    generator = np.random.default_rng([seed, *labels.tolist()])
    (observed,), as_good = best_hits([labels]), 1
    at_once = max(1, _FITS_AT_ONCE // (n_folds * n_repeats))
    for done in range(0, n_permutations, at_once):
        labellings = [shuffled() for _ in range(min(at_once, n_permutations - done))]
        as_good += sum(hits >= observed for hits in best_hits(labellings))
    return as_good / (n_permutations + 1)


def run_out_hits(
    covariances: Floats,
    labels: Ints,
    runs: Ints,
    *,
    n_folds: int,
    n_pairs: int,
    seed: int,
    shuffle: bool = True,
) -> int | None:
    """Correct decisions on each run in turn; the band is chosen by folds of the other runs.

    None where leaving out a run leaves too few trials of a class.
    """
    hits = 0
    for run in np.unique(runs):
        train = runs != run
        fewest = np.bincount(labels[train], minlength=labels.max() + 1).min()
        if fewest < _FEWEST_IN_TRAINING:
            return None
        folds = stratified_folds(labels[train], min(n_folds, fewest), 1, seed, shuffle)
        inner = [fold_hits(c[train], labels[train], folds, n_pairs).sum() for c in covariances]
        predicted = predict(covariances[np.argmax(inner)], labels, train[np.newaxis], n_pairs)[0]
        hits += int((predicted == labels)[~train].sum())
    return hits
