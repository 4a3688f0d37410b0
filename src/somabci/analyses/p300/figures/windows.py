"""Accuracy and bit rate in each time window: by person, and by repetitions."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from somabci.analyses.p300.figures.panels import (
    LABELS,
    draw_curves,
    guessing_line,
    letter,
    line_colour,
    verdicts,
)
from somabci.analyses.p300.statistics import along, by_person
from somabci.common.wording import counted, people
from somabci.report.figures.style import Drawing, by_panel, new_figure, title_panel, trace_points
from somabci.study.results import Results


def draw(results: Results) -> Drawing:
    cells, curves = (along(results.table(name), "window") for name in ("cells", "curves"))
    arms, marks, plotted = results.plan.arms, verdicts(results), {}
    figure = new_figure(4.6 * len(arms))
    for index, axes in enumerate(figure.subplots(2 * len(arms), 2).flat):
        arm, measure = arms[index // 4], ("accuracy", "itr")[index % 2]
        own = cells[cells["arm"] == arm]
        title = f"{arm}, {people(own['person'].nunique())}"
        if index % 4 < 2:
            title += f", {counted(own['repetitions'].max(), 'repetition')}"
            own_marks = {contrast: mark for (name, contrast), mark in marks.items() if name == arm}
            plotted[letter(index)] = _dots(axes, own, measure, own_marks)
        else:
            rows = curves[curves["arm"] == arm]
            plotted[letter(index)] = draw_curves(axes, rows, "window", measure)
        if measure == "accuracy":
            guessing_line(axes, own)
        if index % 4 in (0, 3):
            axes.legend(loc="lower right" if measure == "accuracy" else "best")
        title_panel(axes, letter(index), title)
    return Drawing(figure, by_panel(plotted))


def _dots(axes: Axes, cells: pd.DataFrame, measure: str, marks: Mapping[str, str]) -> pd.DataFrame:
    rows = by_person(cells, ["window"], [measure])
    windows = rows["window"].unique().tolist()
    for place, window in enumerate(windows):
        values, colour = rows.loc[rows["window"] == window, measure], line_colour(place)
        for half, opacity in ((values.std(), 0.15), (values.sem(), 0.3)):
            box = values.mean() + np.nan_to_num(half) * np.array([-1, 1])
            axes.fill_between([place - 0.25, place + 0.25], *box, color=colour, alpha=opacity, lw=0)
        axes.hlines(values.mean(), place - 0.25, place + 0.25, color=colour, lw=1.5)
        spread = np.linspace(-0.22, 0.22, len(values) + 2)[1:-1]
        axes.plot(place + spread, values, "o", color="k", markersize=2.2, alpha=0.7, clip_on=False)
        texts = [f"{window}, {LABELS[measure]} {value:.1f}" for value in values]
        trace_points(axes, place + spread, values, rows.loc[values.index, "person"], texts)
    top = max(axes.dataLim.y1, 100 if measure == "accuracy" else 1e-3)
    for place, window in enumerate(windows[1:], 1):
        if mark := marks.get(f"{measure}: {windows[0]} - {window}"):
            height = top * (0.97 + 0.09 * place)
            ends = height - 0.02 * top
            axes.plot([0, 0, place, place], [ends, height, height, ends], "k", lw=0.6)
            axes.text(place / 2, height, mark, ha="center", va="bottom", size=6.5)
    axes.set_xticks(range(len(windows)), windows)
    axes.set(xlim=(-0.6, len(windows) - 0.4), ylim=(0, top * (0.97 + 0.09 * len(windows))))
    axes.set_ylabel(LABELS[measure])
    if measure == "accuracy":
        axes.set_yticks(range(0, 101, 20))
    return rows
