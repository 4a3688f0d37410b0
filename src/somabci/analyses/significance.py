"""The tables of significance tests, which have the same columns in every analysis."""

from typing import Any

import pandas as pd

from somabci.common.wording import p_value
from somabci.stats.inference import Ledger
from somabci.study.results import Results

TEST_COLUMNS = {
    "test": "rm_anova, posthoc, paired_t, pearson, rm_corr, mixed_model, …",
    "arm": "The arm, or 'first - second' where two are compared",
    "contrast": "What is compared; a difference is 'first - second'",
    "n": "People, or pairs of values for paired_t and pearson over all_bands",
    "statistic": "F, t or r",
    "df1": "Degrees of freedom (the numerator's, for F)",
    "df2": "The denominator's degrees of freedom, for F",
    "p": "Two-sided p, uncorrected",
    "p_corrected": "p after the correction that is named",
    "effect": "The effect size that is named",
    "ci_low": "Lower end of its 95 % interval",
    "ci_high": "Upper end of its 95 % interval",
    "effect_name": "What the effect is; differences are in percentage points",
    "correction": "bonferroni or greenhouse_geisser",
    "cohen_dz": "Mean difference ÷ SD of the differences",
    "epsilon": "Greenhouse-Geisser ε",
    "note": "The main test's model, or a caution where a test misleads",
    "reason": "Why the test was left out",
    "lacks": "The cells that the person has no accuracy in",
}


def is_significant(test: Any, alpha: float) -> bool:
    """Of a row of statistics.tsv, by its corrected p where it has one."""
    return bool((test.p if pd.isna(test.p_corrected) else test.p_corrected) < alpha)


def p_values(test: Any) -> str:
    """Both, where a row has two."""
    if pd.isna(test.p_corrected):
        return p_value(test.p)
    correction = test.correction.replace("_", "-").title()
    return f"{p_value(test.p)}; {p_value(test.p_corrected)} after {correction}"


def write_tests(results: Results, ledger: Ledger) -> None:
    results.write_table("statistics", ledger.statistics(), "One row per test", TEST_COLUMNS)
    results.write_table(
        "skipped_tests", ledger.skipped(), "Tests that the data cannot support", TEST_COLUMNS
    )
