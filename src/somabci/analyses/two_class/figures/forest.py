"""A forest plot of each arm's sets, by accuracy and by nested accuracy."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from somabci.analyses.two_class.selection import RULES
from somabci.report.figure_style import BLUE, GREY, RED, Drawing, by_panel, new_figure, title_panel
from somabci.report.interval_plots import label_rows, shortened
from somabci.stats.groups import USABLE
from somabci.study.results import Results

_TALLEST = 40  # inches


def draw(results: Results) -> Drawing:
    sets, pooled = results.table("set_means"), results.table("pooled")
    labels = _row_labels(sets[sets["measure"] == "accuracy"])
    places = {row: place for place, row in enumerate(labels)}
    measures = sets["measure"].unique()
    figure = new_figure(min(0.8 + 0.17 * len(labels), _TALLEST))
    panels = figure.subplots(1, len(measures), sharex=True, squeeze=False)[0]
    plotted = {}
    for letter, measure, axes in zip("AB", measures, panels, strict=False):
        own_sets, own_pooled = (table[table["measure"] == measure] for table in (sets, pooled))
        axes.axvline(USABLE, color=GREY, ls="--", lw=0.6)
        for row in own_sets.itertuples():
            _set(axes, places[row.arm, row.set, "set"], row)
        for row in own_pooled.itertuples():
            _pooled(axes, places[row.arm, "", "pooled"], row)
        label_rows(axes, [text if letter == "A" else "" for text in labels.values()])
        axes.spines["left"].set_visible(False)
        axes.set_xlabel("Accuracy (%)")
        title_panel(axes, letter, RULES[measure].capitalize())
        plotted[letter] = pd.concat([own_sets, own_pooled])
    for row, tick in zip(labels, panels[0].get_yticklabels(), strict=True):
        tick.set_fontweight("bold" if row[2] == "arm" else "normal")
    return Drawing(figure, by_panel(plotted))


def _row_labels(sets: pd.DataFrame) -> dict[tuple[str, str, str], str]:
    """By arm, set and kind of row."""
    labels = {}
    for arm, own in sets.groupby("arm", sort=False):
        labels[arm, "", "arm"] = shortened(arm)
        for row in own.itertuples():
            labels[arm, row.set, "set"] = f"{shortened(row.set)} (n = {row.n})"
        labels[arm, "", "pooled"] = "Pooled"
        labels[arm, "", "prediction"] = "Prediction"
        labels[arm, "", "heterogeneity"] = "Heterogeneity"
    return labels


def _set(axes: Axes, place: int, row: Any) -> None:
    axes.hlines(place, row.ci_low, row.ci_high, BLUE, lw=1)
    size = 6 if pd.isna(row.weight) else 4 + 0.7 * row.weight
    axes.scatter(row.mean, place, size, BLUE, marker="s", zorder=3)
    _beside(axes, place, f"{row.mean:.1f} {_span(row.ci_low, row.ci_high)}")


def _pooled(axes: Axes, place: int, row: Any) -> None:
    if pd.isna(row.mean):
        _beside(axes, place, "needs two sets")
        return
    corners = [place, place - 0.35, place, place + 0.35]
    axes.fill([row.ci_low, row.mean, row.ci_high, row.mean], corners, color=RED, lw=0, zorder=3)
    axes.hlines(place + 1, row.prediction_low, row.prediction_high, RED, lw=2.5)
    _beside(axes, place, f"{row.mean:.1f} {_span(row.ci_low, row.ci_high)}")
    _beside(axes, place + 1, _span(row.prediction_low, row.prediction_high) or "needs three sets")
    _beside(axes, place + 2, f"τ² = {row.tau2:.1f}, I² = {row.i2:.0f} %")


def _span(low: float, high: float) -> str:
    return "" if pd.isna(low) else f"[{low:.1f}, {high:.1f}]"


def _beside(axes: Axes, place: int, text: str) -> None:
    axes.text(1.02, place, text, transform=axes.get_yaxis_transform(), va="center", size=6.5)
