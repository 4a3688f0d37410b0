"""How much of a person's score lasts from one session to the next."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from somabci.stats.inference import FEWEST_PEOPLE, Unsupported

_NO_SPREAD = 1e-9


@dataclass(frozen=True)
class IntraclassCorrelation:
    icc: float
    ci_low: float
    ci_high: float


def intraclass_correlation(scores: pd.Series, people: pd.Series) -> IntraclassCorrelation:
    """Shrout and Fleiss's ICC(1,1), with its 95 % interval from the F distribution.

    pingouin needs the same number of sessions from everyone. Here the numbers may differ: the
    one-way ANOVA's effective number then takes the place of the common one.
    """
    by_person = scores.groupby(people.to_numpy())
    counts, total = by_person.size().to_numpy(), len(scores)
    if (several := int((counts > 1).sum())) < FEWEST_PEOPLE:
        raise Unsupported(f"it needs {FEWEST_PEOPLE} people with several sessions, not {several}")
    if np.ptp(scores) < _NO_SPREAD:
        raise Unsupported("all sessions have the same score")
    df_between, df_within = len(counts) - 1, total - len(counts)
    between = counts @ (by_person.mean() - scores.mean()) ** 2 / df_between
    within = ((scores - by_person.transform("mean")) ** 2).sum() / df_within
    effective = (total - counts @ counts / total) / df_between
    scaled = between / np.array([1, *special.fdtri(df_between, df_within, [0.975, 0.025])])
    return IntraclassCorrelation(*(scaled - within) / (scaled + (effective - 1) * within))
