"""A session's p: how often the best band would do as well with the classes in another order.

Counting that would take a thousand shuffles. But one band's hits under shuffling are close to
normal, with the same spread in every band, so a few shuffles of all bands give the whole tail.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from somabci.common.arrays import Floats, Ints
from somabci.decoding.crossval import hits_by_labelling
from somabci.decoding.shuffles import Shuffles

SMALLEST_P = 1e-4  # no simulation checks the fitted tail beyond this
FEWEST_ORDERS = 200
# Shuffles to add, and the values of p that are then near enough to a usual level to go on.
_STAGES = ((10, 0.001, 0.25), (10, 0.002, 0.125), (20, 0, 0))
_MOST_FROM_FOLDS = 0.5  # of the variance; a higher estimate is more likely noise


def session_p(
    covariances: Floats,
    labels: Ints,
    hits: Ints,
    shuffles: Shuffles,
    folds_of: Callable[[Ints], Ints],
    *,
    n_pairs: int,
    seed: int,
) -> float:
    """The p of the best band's mean in `hits`, which is bands × repeats for the true labels.

    `covariances` is bands × trials × channels × channels. `folds_of` gives one repeat of folds.
    """
    # Sessions that shared their shuffles would share those shuffles' quirks too.
    generator = np.random.default_rng([seed, *labels.tolist()])
    shuffled = np.empty((len(covariances), 0), int)
    for count, low, high in _STAGES:
        orders = np.array([shuffles.draw(generator) for _ in range(count)])
        folds = np.concatenate([folds_of(order) for order in orders])
        more = [hits_by_labelling(band, orders, folds, n_pairs) for band in covariances]
        shuffled = np.hstack([shuffled, more])
        p = fitted_p(hits, shuffled)
        if not low < p < high:
            break
    # The true order and its mirror image do equally well. Stouffer's method cannot take 0 or 1.
    return float(f"{np.clip(p, max(SMALLEST_P, 2 / shuffles.n_orders), 1 - SMALLEST_P):.4g}")


def fitted_p(hits: Ints, shuffled: Ints) -> float:
    """From bands × repeats for the true labels, and bands × shuffles with one repeat each."""
    (n_bands, n_repeats), n_shuffles = hits.shape, shuffled.shape[1]
    shuffled = shuffled[np.argsort(-shuffled.sum(axis=1), kind="stable")]
    covariance = np.atleast_2d(np.cov(shuffled)) + 1e-9 * np.eye(n_bands)
    spread = np.sqrt(np.diagonal(covariance))
    correlation = covariance / np.outer(spread, spread)
    variance = max(np.mean(spread**2), 1.0)
    centres, their_variance = _centres(shuffled.mean(axis=1), covariance / n_shuffles)

    # A mean over repeats lacks most of the variance that comes from the choice of folds.
    from_folds = min(hits.var(axis=1).mean(), _MOST_FROM_FOLDS * variance)
    total = variance - from_folds + their_variance
    # Satterthwaite's degrees of freedom. Bands that overlap count as fewer.
    squares = (correlation**2).sum() - n_bands * (n_bands - 1) / (n_shuffles - 1)
    doubt = variance**2 / (n_shuffles - 1) + from_folds**2 / max(n_repeats - 1, 1)
    df = total**2 / doubt * n_bands**2 / max(squares, n_bands)

    t = (hits.mean(axis=1).max() - centres) / np.sqrt(total)
    return _any_above(-special.ndtri(special.stdtr(df, -t)), correlation)


def _centres(means: Floats, error: Floats) -> tuple[Floats, float]:
    """The bands' means, drawn together as far as their `error` explains their differences.

    Drift can move one band's mean away from the others. The second value is the result's variance.
    """
    shared = error.mean()
    own, seen = np.diagonal(error).mean() - shared, means.var()
    kept = 1 - own / seen if seen > own else 0.0
    return means.mean() + kept * (means - means.mean()), shared + kept * own


def _any_above(limits: Floats, correlation: Floats) -> float:
    """The chance that any of these correlated standard normal values passes its limit.

    Each depends here on one earlier value only, the most similar. That errs towards a larger p.
    """
    limits = np.clip(limits, -5, 10)
    closest = np.clip(np.tril(correlation, -1).max(axis=1), 0, 1)
    first_to_pass = 2 * special.owens_t(limits, np.sqrt((1 - closest) / (1 + closest)))
    return float(1 - np.prod(1 - first_to_pass / special.ndtr(limits)))
