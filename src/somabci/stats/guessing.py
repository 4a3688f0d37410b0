"""Scores so far below chance that guessing cannot give them. Planning loads this: no NumPy."""

import math

# Cross-validated accuracy varies up to twice as much as a binomial count, so the limit is strict.
_RARE = 1e-6
_RARE_FOR_ZERO = 1e-3  # 0 is what people and scripts write for a session that failed
FEW_TRIALS = 40  # assumed where the count is unknown, since few trials excuse the most


def is_below_guessing(accuracy: float, n_trials: int, n_classes: int = 2) -> bool:
    """Whether guessing among equal classes almost never scores this low. `accuracy` is in %."""
    if not accuracy < 100 / n_classes:  # NaN too
        return False
    hits = max(round(accuracy * n_trials / 100), 0)
    return _chance_of_at_most(hits, n_trials, 1 / n_classes) < (_RARE if hits else _RARE_FOR_ZERO)


def _chance_of_at_most(hits: int, n: int, share: float) -> float:
    """The binomial's lower tail, summed from its largest term until the rest cannot matter."""
    ways = math.lgamma(n + 1) - math.lgamma(hits + 1) - math.lgamma(n - hits + 1)
    total = term = math.exp(ways + hits * math.log(share) + (n - hits) * math.log1p(-share))
    for count in range(hits, 0, -1):
        term *= count / (n - count + 1) * (1 - share) / share
        total += term
        if total > _RARE_FOR_ZERO or term <= 1e-9 * total:
            break
    return total
