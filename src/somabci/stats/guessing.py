"""Scores so far below chance that guessing cannot give them."""

# Cross-validated accuracy varies up to twice as much as a binomial count, so the limit is strict.
_RARE = 1e-6
_RARE_FOR_ZERO = 1e-3  # 0 is what people and scripts write for a session that failed
FEW_TRIALS = 40  # assumed where the count is unknown, since few trials excuse the most


def is_below_guessing(accuracy: float, n_trials: int, n_classes: int = 2) -> bool:
    """Whether guessing among equal classes almost never scores this low. `accuracy` is in %."""
    if not accuracy < 100 / n_classes:  # NaN too
        return False
    from scipy.special import bdtr  # planning loads this module, and should start quickly

    hits = max(round(accuracy * n_trials / 100), 0)
    return bool(bdtr(hits, n_trials, 1 / n_classes) < (_RARE if hits else _RARE_FOR_ZERO))


def below_guessing(sessions: str) -> str:
    """What to say of recorded sessions with such a score."""
    return (
        f"guessing cannot give an accuracy as low as that of {sessions}. Check that each marker "
        "means the same class in every run, and the order of the classes."
    )
