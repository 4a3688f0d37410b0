"""How far a cross-validated accuracy can be trusted. All accuracies are in percent.

`python -m benchmarks significance intervals` measures the constants.
"""

import math

import numpy as np
from scipy import special

from somabci.common.arrays import Floats
from somabci.stats.groups import USABLE

# Each trial helps to train the decoder that tests the others, so nested accuracy varies more from
# session to session than a binomial count. This is the ratio of the variances near 70 %.
VARIANCE_FACTOR = 1.7
INTERVAL_FACTOR = 2.2  # near the highest ratio, since an interval must hold in every case
_Z = float(special.ndtri(0.975))
_GAIN_AT_CHANCE, _GAIN_DECAY = 1.38, 0.175  # fitted to simulated sessions
SIDES = ("under", "over", "unsure")


def accuracy_interval(accuracy: float, n_trials: float) -> tuple[float, float]:
    """The 95 % interval of the long-run accuracy: Wilson's, for as few independent trials."""
    share, weight = accuracy / 100, _Z**2 * INTERVAL_FACTOR / n_trials
    centre = (share + weight / 2) / (1 + weight)
    half = math.sqrt(weight * (max(share * (1 - share), 0) + weight / 4)) / (1 + weight)
    # Rounding must not leave an accuracy of 0 or 100 % outside its interval.
    low, high = np.clip([100 * (centre - half), 100 * (centre + half)], 0, 100).tolist()
    return min(low, accuracy), max(high, accuracy)


def overall_interval(accuracies: Floats, n_trials: Floats) -> tuple[float, float]:
    """The 95 % interval of the mean of a person's sessions. It widens where they disagree.

    It never reaches beyond all of the sessions' own intervals.
    """
    mean, n_sessions = float(accuracies.mean()), len(accuracies)
    effective = n_sessions**2 / float(np.sum(1 / n_trials))
    if n_sessions > 1 and (seen := accuracies.var(ddof=1) / n_sessions) > 0:
        effective = min(effective, INTERVAL_FACTOR * mean * (100 - mean) / seen)
    low, high = accuracy_interval(mean, effective)
    lows, highs = zip(*map(accuracy_interval, accuracies, n_trials), strict=True)
    return max(low, min(lows)), min(high, max(highs))


def side_of_70(low: float, high: float) -> str:
    return "under" if high < USABLE else "over" if low >= USABLE else "unsure"


def band_gain(accuracy: Floats | float, n_trials: Floats | float) -> Floats:
    """The points by which the best of the paper's eight bands beats the nested accuracy.

    `accuracy` is the long-run nested accuracy, with two classes.
    """
    share = np.clip(np.asarray(accuracy) / 100, 0.5, 1)
    above_chance = (2 * share - 1) * np.sqrt(n_trials)
    error = 100 * np.sqrt(share * (1 - share) / n_trials)
    return error * _GAIN_AT_CHANCE * np.exp(-_GAIN_DECAY * above_chance)


def binomial_p(accuracy: float, n_trials: int, n_classes: int = 2) -> float:
    """How often guessing among equal classes does as well, in independent trials."""
    hits = round(accuracy * n_trials / 100)
    return float(special.bdtrc(hits - 1, n_trials, 1 / n_classes))
