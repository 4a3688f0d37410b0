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
# Shuffles to add, and the values of p that are then near enough to a usual level to go on.
_STAGES = ((10, 0.001, 0.25), (10, 0.003, 0.1), (10, 0, 0))
_MOST_FROM_FOLDS = 0.5  # of the variance; a higher estimate is more likely noise
# Skewness × channels of the hits on noise, as simulations show it: with classes of equal size, and
# what very unequal ones add, where the decoder can fall back on the larger class.
_SKEW_IF_EQUAL, _SKEW_FROM_UNEQUAL = -0.75, 5.0
_HALF_WAY = 6.0  # the χ² of the classes' sizes at which half of that is added
_DRAWS = 500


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
    skewness = _skewness(labels, covariances.shape[-1], shuffles.keeps_streaks)
    for count, low, high in _STAGES:
        orders = np.array([shuffles.draw(generator) for _ in range(count)])
        folds = np.concatenate([folds_of(order) for order in orders])
        more = [hits_by_labelling(band, orders, folds, n_pairs) for band in covariances]
        shuffled = np.hstack([shuffled, more])
        p = fitted_p(hits, shuffled, skewness, generator)
        if not low < p < high:
            break
    # The true order and its mirror image do equally well. Stouffer's method cannot take 0 or 1.
    return float(f"{np.clip(p, max(SMALLEST_P, 2 / shuffles.n_orders), 1 - SMALLEST_P):.4g}")


def fitted_p(hits: Ints, shuffled: Ints, skewness: float, generator: np.random.Generator) -> float:
    """From bands × repeats for the true labels, and bands × shuffles with one repeat each."""
    (n_bands, n_repeats), n_shuffles = hits.shape, shuffled.shape[1]
    means = shuffled.mean(axis=1)
    residuals = (shuffled - means[:, np.newaxis]) / np.sqrt(n_shuffles - 1)
    spread = np.linalg.norm(residuals, axis=1, keepdims=True)
    factor = residuals / np.where(spread > 0, spread, 1)
    variance = max(np.mean(spread**2), 1.0)
    centres, their_variance = _centres(means, residuals @ residuals.T / n_shuffles)

    # A mean over repeats lacks most of the variance that comes from the choice of folds. A band
    # that does well varies less than noise does, so the weaker half of the bands shows how much.
    observed = hits.mean(axis=1)
    weaker = hits[observed <= np.median(observed)]
    from_folds = min(weaker.var(axis=1).mean(), _MOST_FROM_FOLDS * variance)
    total = variance - from_folds + their_variance
    # Satterthwaite's degrees of freedom. Bands that overlap count as fewer.
    squares = ((factor @ factor.T) ** 2).sum() - n_bands * (n_bands - 1) / (n_shuffles - 1)
    doubt = variance**2 / (n_shuffles - 1) + from_folds**2 / max(n_repeats - 1, 1)
    df = total**2 / doubt * n_bands**2 / max(squares, n_bands)

    t = (observed.max() - centres) / np.sqrt(total)
    limits = np.clip(-special.ndtri(special.stdtr(df, -_unskewed(t, skewness))), -8, 8)
    return _any_above(limits, factor, generator)


def _skewness(labels: Ints, n_channels: int, in_streaks: bool) -> float:
    """Drift under streaks can undo the skew to the left, so p does not count on it there."""
    unequal = (2 * int(labels.sum()) - len(labels)) ** 2 / len(labels)  # χ²
    if_equal = 0 if in_streaks else _SKEW_IF_EQUAL
    return (if_equal + _SKEW_FROM_UNEQUAL * unequal / (unequal + _HALF_WAY)) / max(n_channels, 3)


def _unskewed(t: Floats, skewness: float) -> Floats:
    """By Wilson and Hilferty's transformation or by Hall's, whichever suits the right tail."""
    bend = skewness / 6
    if bend > 0:
        return (np.cbrt(1 + 3 * bend * t) - 1) / bend + bend
    return t - bend * (t**2 - 1) + bend**2 * t**3 / 3


def _centres(means: Floats, error: Floats) -> tuple[Floats, float]:
    """The bands' means, drawn together as far as their `error` explains their differences.

    Drift can move one band's mean away from the others. The second value is the result's variance.
    """
    shared = error.mean()
    own, seen = np.diagonal(error).mean() - shared, means.var()
    kept = 1 - own / seen if seen > own else 0.0
    return means.mean() + kept * (means - means.mean()), shared + kept * own


def _any_above(limits: Floats, factor: Floats, generator: np.random.Generator) -> float:
    """The chance that a standard normal value passes its limit. factor·factorᵀ correlates them.

    Each value in turn is drawn above its limit, and the event is shared among all that then pass.
    So the draws are as precise far out in the tail as in the middle.
    """
    free = generator.standard_normal((_DRAWS, factor.shape[1])) @ factor.T
    alone, total = special.ndtr(-limits), 0.0
    for index, correlation in enumerate(factor @ factor.T):
        above = -special.ndtri(alone[index] * (np.arange(_DRAWS) + 0.5) / _DRAWS)
        passes = free + np.outer(above - free[:, index], correlation) > limits
        passes[:, index] = True
        total += alone[index] * np.mean(1 / passes.sum(axis=1))
    return total
