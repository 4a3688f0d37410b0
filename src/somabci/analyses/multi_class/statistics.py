"""Summaries and tests of a multi-class study. Every frame holds one session a person and arm."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from somabci.analyses.cued.settings import selection_contrast, size_contrast
from somabci.stats.groups import reaches, under_70
from somabci.stats.inference import Ledger, paired_t

_COMPARED = (
    ("fixed", "control"),
    ("band", "fixed"),
    ("task", "fixed"),
    ("task_and_band", "fixed"),
    ("task_and_band", "task"),
)


def summarise_tasks(in_fixed_band: pd.DataFrame) -> pd.DataFrame:
    by_task = in_fixed_band.groupby(["arm", "n_classes", "task"], sort=False)["accuracy"]
    return by_task.agg(n="size", mean="mean", sd="std", se="sem").reset_index()


def summarise_selections(selections: pd.DataFrame) -> pd.DataFrame:
    marked = selections.assign(
        above_chance=reaches(selections["accuracy"], selections["chance"]),
        below_70=under_70(selections["accuracy"]),
    )
    moments = {
        f"{prefix}{name}": (f"{prefix}accuracy", function)
        for prefix in ("", "nested_")
        for name, function in (("mean", "mean"), ("sd", "std"), ("se", "sem"))
    }
    summary = marked.groupby(["arm", "n_classes", "selection"], sort=False).agg(
        n=("accuracy", "size"),
        **moments,
        chance=("chance", "mean"),
        above_chance=("above_chance", "sum"),
        below_70=("below_70", "sum"),
    )
    return summary.reset_index()


def count_bands(selections: pd.DataFrame, bands: Sequence[str]) -> pd.DataFrame:
    """How many people do best in each band, on each size's reference task."""
    keys = ["arm", "n_classes", "task"]
    rows = [
        (*key, band, int((own["band"] == band).sum()))
        for key, own in selections[selections["selection"] == "band"].groupby(keys, sort=False)
        for band in bands
    ]
    return pd.DataFrame(rows, columns=[*keys, "band", "count"])


def run_tests(in_fixed_band: pd.DataFrame, selections: pd.DataFrame) -> Ledger:
    ledger = Ledger()
    for (arm, size), own in in_fixed_band.groupby(["arm", "n_classes"], sort=False):
        if len(tasks := own["task"].unique()) > 1:
            wide = own.pivot(index="person", columns="task", values="accuracy")[tasks]
            ledger.add_anova(arm, size_contrast(size), wide)
    for (arm, size), own in selections.groupby(["arm", "n_classes"], sort=False):
        for nested, measure in ((False, "accuracy"), (True, "nested_accuracy")):
            wide = own.pivot(index="person", columns="selection", values=measure).dropna(axis=1)
            for first, second in _COMPARED:
                if first in wide and second in wide:
                    contrast = selection_contrast(size, first, second, nested)
                    compare = partial(paired_t, wide[first], wide[second])
                    ledger.add("paired_t", arm, contrast, compare)
    return ledger
