"""Figure 2 of a multi-class study: ERD/ERS over time at C3 and C4, by class."""

import string

import pandas as pd
from matplotlib.axes import Axes

from somabci.analyses.multi_class.contents import first_set
from somabci.analyses.multi_class.settings import MultiClassStudy
from somabci.report.figures.style import (
    BLUE,
    GREY,
    RED,
    Drawing,
    by_panel,
    empty_panel,
    new_figure,
    title_panel,
)
from somabci.study.results import Results

_LINE_STYLES = {"C3": (BLUE, "-"), "C4": (RED, "--")}


def draw(results: Results, arm: str) -> Drawing:
    window = results.plan.settings(MultiClassStudy).decoding.window
    classes = first_set(results.plan, arm).classes
    curves = results.table("erd_curves")
    curves = curves[curves["arm"] == arm]
    shape = (2, 2) if len(classes) == 4 else (-(-len(classes) // 3), 3)
    figure = new_figure(0.5 + 2.0 * shape[0])
    plotted = {}
    for index, (letter, name) in enumerate(zip(string.ascii_uppercase, classes, strict=False)):
        first = figure.axes[0] if index else None
        axes = figure.add_subplot(*shape, index + 1, sharey=first if len(curves) else None)
        plotted[letter] = own = curves[curves["class"] == name]
        title_panel(axes, letter, f"{name}, n = {max(own['n'], default=0):.0f}")
        if len(curves):
            _curves(axes, own, window)
        else:
            empty_panel(axes, "No trials at C3 or C4")
    lines = {
        line.get_label(): line
        for axes in figure.axes
        for line in axes.get_legend_handles_labels()[0]
    }
    if lines:
        figure.legend(handles=list(lines.values()), loc="outside lower center", ncols=2)
    return Drawing(figure, by_panel(plotted))


def _curves(axes: Axes, curves: pd.DataFrame, window: tuple[float, float]) -> None:
    axes.axvspan(*window, color="0.94", linewidth=0)
    axes.axhline(0, color=GREY, linewidth=0.5)
    axes.axvline(0, color=GREY, linewidth=0.5)
    for channel, own in curves.sort_values("time").groupby("channel"):
        colour, style = _LINE_STYLES[channel]
        time, erd, error = own["time"], own["erd"], own["se"].fillna(0)
        axes.fill_between(time, erd - error, erd + error, color=colour, alpha=0.2, linewidth=0)
        axes.plot(time, erd, style, color=colour, label=f"{channel}, {_reference(own)}")
    axes.set(xlabel="Time from the cue (s)", ylabel="ERD/ERS (%)", xmargin=0)


def _reference(curve: pd.DataFrame) -> str:
    if (curve["n_laplacian"] == curve["n"]).all():
        return "small Laplacian"
    if curve["n_laplacian"].any():
        return "small Laplacian where the cap has one"
    return "no Laplacian on this cap"
