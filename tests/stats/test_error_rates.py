"""A small seeded run of `python -m benchmarks calibration`. It can show only gross faults."""

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.calibration import (
    LARGEST_POWER_LOSS,
    LEAST_COVERED,
    MOST_REJECTED,
    error_rates,
    lab_error_rates,
    power,
)
from benchmarks.designs import DESIGNS, LAB_DESIGNS

TABLES = 15


def test_errors_stay_within_their_limits_in_each_design_and_over_all():
    rates = pd.DataFrame({name: error_rates(design, TABLES) for name, design in DESIGNS.items()}).T
    errors = 100 - rates.drop(columns="rejects")
    for own, limit in ((rates[["rejects"]], MOST_REJECTED), (errors, 100 - LEAST_COVERED)):
        assert np.nanmean(own) <= limit
        assert np.nanmax(own) <= 100 * stats.binom.ppf(0.995, TABLES, limit / 100) / TABLES


def test_a_paired_design_loses_no_power():
    ours, paired = power(DESIGNS["paired"], 40)
    assert 40 < paired <= ours + LARGEST_POWER_LOSS


def test_the_tests_of_lab_designs_reject_few_tables_with_no_effect():
    rates = [rate for own in LAB_DESIGNS.values() for rate in lab_error_rates(own, 8).values()]
    assert np.mean(rates) <= MOST_REJECTED
