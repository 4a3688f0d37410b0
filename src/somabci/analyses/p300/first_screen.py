"""The table and picture that open a P300 report: the main cell beside the best of the grid."""

import math
from typing import Any

import pandas as pd

from somabci.analyses.p300.statistics import CELL, along
from somabci.report.blocks import Overview, TableBlock
from somabci.report.charts import Lane, Swarm, SwarmRow
from somabci.report.estimates import mean_of, share_of
from somabci.stats.groups import USABLE, under_70
from somabci.study.results import Results

_BEST, _MAIN = "best settings", "unbiased"
_HEADINGS = {_BEST: "Best settings, chosen on these data", _MAIN: "Unbiased, main settings"}
_UNBIASED = (
    "The unbiased figure is cross-validated with the study's main settings, and takes the mean of "
    "a person's sessions; so do the columns after it. It is unbiased if those settings were fixed "
    "before the data were seen."
)
_CHOSEN = "The best settings have the highest mean, and choosing them by it raises the figure."
_ONE_CELL = "The study tries no other settings, so there is no best of several to set beside it."


def overview(results: Results) -> Overview:
    cells = results.table("cells")
    # An oddball without choices has no accuracy, and the arms need a measure that all have.
    has_accuracy = cells.groupby("arm")["accuracy"].count().all()
    measure, limits, decimals = ("accuracy", (0, 100), 1) if has_accuracy else ("auc", (0, 1), 2)
    table, rows = [], []
    for arm, own in cells.groupby("arm", sort=False):
        main = _by_person(along(own), ["accuracy", "itr", "auc", "chance"])
        scores = _best_cell(own, measure) | {_MAIN: main[measure].dropna()}
        row: dict[str, Any] = {"Arm": arm, "People": len(main)}
        row |= {_HEADINGS[name]: mean_of(one, limits, decimals) for name, one in scores.items()}
        table.append(row | _further_columns(main, has_accuracy))
        chance = main["chance"].mean() if has_accuracy else None
        rows.append(SwarmRow(str(arm), [Lane(*item) for item in scores.items()], chance))
    what = "accuracy and share of people, in %" if has_accuracy else "AUC, and share of people in %"
    note = f"{_UNBIASED} {_CHOSEN if _BEST in scores else _ONE_CELL}"
    return Overview(
        TableBlock(f"Mean {what}, with 95 % intervals", pd.DataFrame(table), note=note),
        Swarm("Accuracy (%)", rows, lines={"70 %": USABLE})
        if has_accuracy
        else Swarm("AUC", rows, limits, unit="", decimals=2, lines={"guessing": 0.5}),
    )


def _by_person(cells: pd.DataFrame, measures: list[str]) -> pd.DataFrame:
    return cells.groupby("person", sort=False)[measures].mean()


def _best_cell(cells: pd.DataFrame, measure: str) -> dict[str, pd.Series]:
    """Nothing where the grid has one cell. Rounded, so that the first of equal cells wins."""
    grid = [_by_person(own, [measure])[measure] for _, own in cells.groupby(CELL, sort=False)]
    scored = [values.dropna() for values in grid if values.notna().any()]
    return {_BEST: max(scored, key=lambda one: round(one.mean(), 6))} if len(scored) > 1 else {}


def _further_columns(main: pd.DataFrame, has_accuracy: bool) -> dict[str, Any]:
    if not has_accuracy:
        return {"AUC of 0.5 or less": share_of(main["auc"].dropna() <= 0.5)}
    return {
        "Under 70 %, unbiased": share_of(under_70(main["accuracy"].dropna())),
        "ITR, bits/min": mean_of(main["itr"], (0, math.inf)),
        "AUC": mean_of(main["auc"], (0, 1), decimals=2),
    }
