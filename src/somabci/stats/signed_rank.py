"""Wilcoxon's signed-rank test, and the power of a paired test."""

from dataclasses import replace

import numpy as np
from scipy import stats

from somabci.common.arrays import Floats
from somabci.stats.inference import Outcome, paired_t


def wilcoxon(first: Floats, second: Floats, family: int = 1) -> Outcome:
    """By the normal approximation, as SPSS has it. The effect is the mean difference."""
    effect = paired_t(first, second, family)
    # Rounded, so that differences which are equal on paper share a rank.
    differences = (np.asarray(first, dtype=float) - np.asarray(second, dtype=float)).round(8)
    test = stats.wilcoxon(differences, method="approx", correction=False)
    corrected = min(1.0, family * test.pvalue) if family > 1 else None
    return replace(effect, statistic=test.statistic, df1=None, p=test.pvalue, p_corrected=corrected)


def paired_power(cohen_dz: float, n: int, alpha: float) -> float:
    """Of a two-sided paired t test at this effect."""
    critical = stats.t.isf(alpha / 2, n - 1)
    tails = stats.nct.sf(critical, n - 1, np.array([1, -1]) * cohen_dz * np.sqrt(n))
    return float(np.nan_to_num(tails).sum())  # SciPy gives NaN where a tail is vanishingly small
