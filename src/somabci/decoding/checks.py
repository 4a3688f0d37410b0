"""Two checks of band-selected CSP-LDA: shuffled labels, and runs that it never saw.

`covariances` is bands × trials × channels × channels; `labels` and `runs` have one value a trial.
"""

import numpy as np

from somabci.common.arrays import Floats, Ints
from somabci.decoding.crossval import fold_hits, predict
from somabci.decoding.folds import stratified_folds

_FEWEST_IN_TRAINING = 3  # trials of a class; with fewer, no band can be chosen by folds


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

    def best_hits(labelling: Ints) -> list[int]:
        """Best band first. Counts often tie, which would inflate p, so the next bands decide."""
        folds = stratified_folds(labelling, n_folds, n_repeats, seed, shuffle)
        hits = (fold_hits(band, labelling, folds, n_pairs).sum() for band in covariances)
        return sorted(hits, reverse=True)

    # Sessions that shared their shuffles would share those shuffles' quirks too.
    generator = np.random.default_rng([seed, *labels.tolist()])
    observed, as_good = best_hits(labels), 1
    for _ in range(n_permutations):
        shuffled = labels.copy()
        for run in np.unique(runs):
            shuffled[runs == run] = generator.permutation(labels[runs == run])
        as_good += int(best_hits(shuffled) >= observed)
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
