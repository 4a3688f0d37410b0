"""Forest plots of each arm's sets and of the differences within sets, by each measure."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from somabci.analyses.two_class.selection import RULES
from somabci.analyses.two_class.study_metric import metric_of
from somabci.report.figures.parts import label_rows, shortened
from somabci.report.figures.style import BLUE, GREY, RED, Drawing, by_panel, new_figure, title_panel
from somabci.stats.groups import USABLE
from somabci.study.results import Results

_TALLEST = 40  # inches
_ROW = 0.17  # inches
_Labels = dict[tuple[str, str, str], str]  # by arm, set and kind of row


def draw(results: Results) -> Drawing:
    metric, means = metric_of(results.plan), results.table("set_means")
    line = USABLE if metric.has_70_line else 0
    plots = [(means, results.table("pooled"), metric.axis_label, line)]
    within = results.table("pooled_differences").query("compared == 'within_sets' and n_sets > 1")
    if len(within):
        differences = results.table("set_differences").merge(within[["arm", "measure"]])
        plots.append((differences, within, f"Difference in {metric.noun} (points)", 0))
    labels = [_row_labels(sets) for sets, *_ in plots]
    heights = [0.8 + _ROW * len(own) for own in labels]
    figure, measures = new_figure(min(sum(heights), _TALLEST)), means["measure"].unique()
    grid = figure.subplots(
        len(plots), len(measures), sharex="row", squeeze=False, height_ratios=heights
    )
    plotted, letters = {}, iter("ABCD")
    for panels, rows, (sets, pooled, axis_label, line) in zip(grid, labels, plots, strict=True):
        for axes, measure in zip(panels, measures, strict=True):
            own = [table[table["measure"] == measure] for table in (sets, pooled)]
            _panel(axes, rows, *own)
            label_rows(axes, [text if axes is panels[0] else "" for text in rows.values()])
            axes.axvline(line, color=GREY, ls="--", lw=0.6)
            axes.set_xlabel(axis_label)
            title_panel(axes, letter := next(letters), RULES[measure].capitalize())
            plotted[letter] = pd.concat(own)
        for row, tick in zip(rows, panels[0].get_yticklabels(), strict=True):
            tick.set_fontweight("bold" if row[2] == "arm" else "normal")
    return Drawing(figure, by_panel(plotted))


def _row_labels(sets: pd.DataFrame) -> _Labels:
    labels = {}
    for arm, own in sets.groupby("arm", sort=False):
        labels[arm, "", "arm"] = shortened(arm)
        for row in own.drop_duplicates("set").itertuples():
            labels[arm, row.set, "set"] = f"{shortened(row.set)} (n = {row.n})"
        labels[arm, "", "pooled"] = "Pooled"
        labels[arm, "", "prediction"] = "Prediction"
        labels[arm, "", "heterogeneity"] = "Heterogeneity"
    return labels


def _panel(axes: Axes, labels: _Labels, sets: pd.DataFrame, pooled: pd.DataFrame) -> None:
    places = {row: place for place, row in enumerate(labels)}
    for row in sets.itertuples():
        _set(axes, places[row.arm, row.set, "set"], row)
    for row in pooled.itertuples():
        _pooled(axes, places[row.arm, "", "pooled"], row)
    axes.spines["left"].set_visible(False)


def _set(axes: Axes, place: int, row: Any) -> None:
    axes.hlines(place, row.ci_low, row.ci_high, BLUE, lw=1)
    size = 6 if pd.isna(row.weight) else 4 + 0.7 * row.weight
    face = "white" if row.data == "published" else BLUE
    axes.scatter(row.mean, place, size, face, marker="s", edgecolors=BLUE, zorder=3)
    _beside(axes, place, f"{row.mean:z.1f} {_span(row.ci_low, row.ci_high)}")


def _pooled(axes: Axes, place: int, row: Any) -> None:
    if pd.isna(row.mean):
        _beside(axes, place, "needs two sets" if row.n_sets < 2 else "needs an SD within sets")
        return
    corners = [place, place - 0.35, place, place + 0.35]
    axes.fill([row.ci_low, row.mean, row.ci_high, row.mean], corners, color=RED, lw=0, zorder=3)
    axes.hlines(place + 1, row.prediction_low, row.prediction_high, RED, lw=2.5)
    _beside(axes, place, f"{row.mean:z.1f} {_span(row.ci_low, row.ci_high)}")
    _beside(axes, place + 1, _span(row.prediction_low, row.prediction_high))
    _beside(axes, place + 2, f"τ² = {row.tau2:.1f}, I² = {row.i2:.0f} %")


def _span(low: float, high: float) -> str:
    return "" if pd.isna(low) else f"[{low:z.1f}, {high:z.1f}]"


def _beside(axes: Axes, place: int, text: str) -> None:
    axes.text(1.02, place, text, transform=axes.get_yaxis_transform(), va="center", size=6.5)
