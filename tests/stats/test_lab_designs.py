"""Trend, covariates, omnibus and rank tests, against what r/lab_values.R got from lmerTest."""

import sys
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from benchmarks.calibration import lab_tests
from benchmarks.designs import LAB_DESIGNS
from somabci.stats.fixed_effects import COVARIATE

SEED = 0


def table_of(design):
    return LAB_DESIGNS[design].table(np.random.default_rng(SEED))


@pytest.mark.parametrize("design", LAB_DESIGNS)
def test_every_test_equals_rs(design):
    values = pd.read_csv(Path(__file__).parent / "r/lab_values.csv").query("design == @design")
    tests = lab_tests(table_of(design))
    assert set(tests) == set(values["test"])
    for name, own in values.groupby("test"):
        ours, theirs = asdict(tests[name]()), own.set_index("name")["value"].to_dict()
        assert {key: ours[key] for key in theirs} == pytest.approx(theirs, rel=1e-3), name


if __name__ == "__main__":
    tables = pd.concat(table_of(design).assign(design=design) for design in LAB_DESIGNS)
    tables.rename(columns=lambda name: name.removeprefix(COVARIATE)).to_csv(sys.stdout, index=False)
