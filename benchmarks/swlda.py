"""SWLDA: ours against refitting every candidate with statsmodels, with the same answer."""

import time

import numpy as np
from scipy.ndimage import gaussian_filter1d
from statsmodels.regression.linear_model import OLS

from somabci.common.arrays import Floats
from somabci.decoding.swlda import fit_stepwise

N_TRIALS, N_CHANNELS, N_SAMPLES = 480, 8, 103  # a balanced training set of the full-body study
MUST_REACH = 50
_LAPS = 5


def refit_stepwise(
    features: Floats, response: Floats, enter: float = 0.10, remove: float = 0.15, most: int = 60
) -> list[int]:
    """The selected features in order of entry, by one whole regression a candidate."""

    def p_values(chosen: list[int]) -> Floats:
        design = np.column_stack([np.ones(len(response)), features[:, chosen]])
        return OLS(response, design).fit().pvalues[1:]

    selected: list[int] = []
    while len(selected) < min(most, features.shape[1]):
        free = (feature for feature in range(features.shape[1]) if feature not in selected)
        p, best = min((p_values([*selected, feature])[-1], feature) for feature in free)
        if p >= enter:
            break
        selected.append(best)
        while (members := p_values(selected)).max() > remove:
            del selected[members.argmax()]
    return selected


def make_trials() -> tuple[Floats, Floats]:
    """Noise that is correlated over time and channels, with a bump in every second trial."""
    rng = np.random.default_rng(0)
    labels = np.resize([1.0, -1.0], N_TRIALS)
    noise = gaussian_filter1d(rng.standard_normal((N_TRIALS, N_CHANNELS, N_SAMPLES)), 1)
    bump = np.exp(-0.5 * ((np.arange(N_SAMPLES) - 45) / 8) ** 2)
    trials = noise + 0.5 * noise.mean(axis=1, keepdims=True) + 0.1 * labels[:, None, None] * bump
    return trials.reshape(N_TRIALS, -1), labels


def main() -> bool:
    """Print the table; False if the answers differ or the required ratio is missed."""
    features, labels = make_trials()
    start = time.process_time()
    for _ in range(_LAPS):
        fit = fit_stepwise(features, labels)
    ours = (time.process_time() - start) / _LAPS
    start = time.process_time()
    expected = refit_stepwise(features, labels)
    theirs = time.process_time() - start
    same = list(fit.selected) == expected
    print(f"{N_TRIALS} trials, {features.shape[1]} features, {len(fit.steps)} steps\n")
    print("| somabci, CPU-s | statsmodels, CPU-s | Ratio | Must reach | Same features |")
    print("|---|---|---|---|---|")
    agreement = f"all {len(expected)}" if same else "no"
    print(f"| {ours:.3f} | {theirs:.1f} | {theirs / ours:.0f}× | {MUST_REACH}× | {agreement} |")
    return same and theirs / ours >= MUST_REACH
