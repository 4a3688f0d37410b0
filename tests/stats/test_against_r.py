"""One table of each calibration design, against what r/values.R got from lmerTest and metafor."""

from dataclasses import asdict
from pathlib import Path

import pandas as pd
import pytest

from benchmarks.designs import DESIGNS
from somabci.stats.main_test import compare_arms
from somabci.stats.mixed_model import fit_mixed_model
from somabci.stats.pooling import (
    pool_between_sets,
    pool_rows,
    set_differences,
    set_means,
    without_each,
)

TABLES = pd.read_csv(Path(__file__).parent / "r/tables.csv").groupby("design")
VALUES = pd.read_csv(Path(__file__).parent / "r/values.csv").groupby(["design", "what"])


def designs_with(what):
    return [design for design in DESIGNS if (design, what) in VALUES.groups]


def assert_agrees(ours, design, what, rel):
    theirs = VALUES.get_group((design, what)).set_index("name")["value"].to_dict()
    assert {name: ours[name] for name in theirs} == pytest.approx(theirs, rel=rel, abs=1e-7)


@pytest.mark.parametrize("design", DESIGNS)
def test_the_main_test_equals_lmertest(design):
    outcome = compare_arms(TABLES.get_group(design), "accuracy", "A", "B")
    assert_agrees(asdict(outcome), design, "test", 1e-3)


@pytest.mark.parametrize("design", designs_with("model A"))
def test_means_and_their_errors_equal_lmertest(design):
    model = fit_mixed_model(TABLES.get_group(design), "accuracy")
    for arms in (["A"], ["B"], ["A", "B"]):
        ours = dict(zip(("mean", "se", "df"), model.estimate(*arms), strict=True))
        assert_agrees(ours, design, f"model {' - '.join(arms)}", 1e-3)


@pytest.mark.parametrize("design", designs_with("pooled A"))
def test_pooling_equals_metafor(design):
    table = TABLES.get_group(design)
    sets = set_means(table, "accuracy")
    differences = set_differences(table, "accuracy", sets, "A", "B")
    found = {arm: pool_rows(own) for arm, own in sets.groupby("arm")}
    found["A - B"] = (
        pool_rows(differences) if len(differences) > 1 else pool_between_sets(sets, "A")
    )
    for what, pooled in found.items():
        ours = asdict(pooled)
        ours["ci_low"], ours["ci_high"] = pooled.interval
        ours["prediction_low"], ours["prediction_high"] = pooled.prediction
        assert_agrees(ours, design, f"pooled {what}", 1e-6)


@pytest.mark.parametrize("design", designs_with("A without"))
def test_leaving_out_a_set_equals_metafor(design):
    sets = set_means(TABLES.get_group(design), "accuracy").query("arm == 'A'")
    ours = {name: pool_rows(others).mean for name, others in without_each(sets)}
    assert_agrees(ours, design, "A without", 1e-6)
