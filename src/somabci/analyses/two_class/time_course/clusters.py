"""MNE's cluster permutation test along one axis, such as time, with people as the unit."""

import numpy as np
import pandas as pd
from scipy import special

from somabci.common.arrays import Floats

PERMUTATIONS = 2048  # with up to 11 people, these are all that there are
CLUSTER_FORMING_P = 0.05
# In the units of the data. Equal values in all people would otherwise give an infinite t.
_SMALLEST_SE = 1e-3


def clusters_above_zero(values: Floats, seed: int) -> pd.DataFrame:
    """`values` is people × points. A point that someone lacks (NaN) is in no cluster.

    A row per cluster: its `first` and `last` point, its `t_sum`, and its one-sided `p`.
    """
    from mne.stats import permutation_cluster_1samp_test  # a second to import

    values = np.where(np.isnan(values).any(axis=0), 0, values)
    threshold = special.stdtrit(len(values) - 1, 1 - CLUSTER_FORMING_P)
    rows = []
    if len(values) > 1 and (_t(values) > threshold).any():  # or else MNE warns
        t, clusters, p_values, _ = permutation_cluster_1samp_test(
            values, threshold, PERMUTATIONS, tail=1, stat_fun=_t, rng=seed, verbose="warning"
        )
        for (points,), p in zip(clusters, p_values, strict=True):
            rows.append((points[0], points[-1], t[points].sum(), p))
    return pd.DataFrame(rows, columns=["first", "last", "t_sum", "p"])


def can_reach(alpha: float, n_people: int) -> bool:
    """Whether there are enough ways to flip the people's signs for a p under `alpha`."""
    # Where MNE tries all of them, its one-sided test counts the true signs twice.
    return max(2 * 0.5**n_people, 1 / PERMUTATIONS) < alpha


def _t(values: Floats) -> Floats:
    se = values.std(axis=0, ddof=1) / np.sqrt(len(values))
    return values.mean(axis=0) / np.maximum(se, _SMALLEST_SE)
