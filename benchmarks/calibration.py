"""How often the test between arms errs, and the intervals miss, on tables with a known truth."""

from collections import defaultdict

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.designs import DESIGNS, Design
from somabci.stats.main_test import compare_arms
from somabci.stats.mixed_model import fit_mixed_model
from somabci.stats.pooling import pool_between_sets, pool_rows, set_differences, set_means

ALPHA = 0.05
MOST_REJECTED = 8  # %
LEAST_COVERED = 92  # %
LARGEST_POWER_LOSS = 5  # points, against the paired t test
PLANTED = 7  # points


def error_rates(design: Design, n_tables: int) -> dict[str, float]:
    """In % of tables with no true difference."""
    rng, hits = np.random.default_rng(0), defaultdict(list)
    has_sets = len({name for _, name, _ in design.rows}) > 1
    for _ in range(n_tables):
        table = design.table(rng)
        hits["rejects"].append(compare_arms(table, "accuracy", "A", "B").p < ALPHA)
        if has_sets:
            sets = set_means(table, "accuracy")
            mean = fit_mixed_model(table, "accuracy").test("A")
            hits["model's mean covers"].append(mean.ci_low <= design.true_mean <= mean.ci_high)
            if sets["set"].duplicated().sum() > 1:
                low, high = pool_rows(set_differences(table, "accuracy", sets, "A", "B")).interval
            else:
                low, high = pool_between_sets(sets, "A").interval
            hits["pooled difference covers"].append(low <= 0 <= high)
            for _, own in sets.groupby("arm"):
                low, high = pool_rows(own).interval
                hits["pooled mean covers"].append(low <= design.true_mean <= high)
    return {name: 100 * float(np.mean(own)) for name, own in hits.items()}


def power(design: Design, n_tables: int) -> tuple[float, float]:
    """Of the main test, and of the paired t test on people's means, in %."""
    rng, found = np.random.default_rng(1), []
    for _ in range(n_tables):
        table = design.table(rng, PLANTED)
        pairs = table.pivot_table("accuracy", "person", "arm").to_numpy().T
        found.append((compare_arms(table, "accuracy", "A", "B").p, stats.ttest_rel(*pairs).pvalue))
    ours, paired = 100 * (np.array(found) < ALPHA).mean(axis=0)
    return ours, paired


def main(tables: str = "1000") -> bool:
    rates = pd.DataFrame({name: error_rates(own, int(tables)) for name, own in DESIGNS.items()}).T
    print(f"% of {tables} tables with no true difference")
    print(rates.to_string(float_format="{:.1f}".format, na_rep=""))
    ours, paired = power(DESIGNS["paired"], int(tables))
    print(f"Paired, {PLANTED} points apart: power is {ours:.1f} %, the paired t's {paired:.1f} %.")
    return bool(
        rates["rejects"].max() <= MOST_REJECTED
        and rates.drop(columns="rejects").min(axis=None) >= LEAST_COVERED
        and paired - ours <= LARGEST_POWER_LOSS
    )
