"""Figure 9 of a multi-class study: how many people do best in each band."""

import string
import textwrap

from matplotlib.ticker import MaxNLocator

from somabci.analyses.multi_class.settings import MultiClassStudy
from somabci.report.figures.style import (
    GREEN,
    Drawing,
    by_panel,
    label_bands,
    new_figure,
    title_panel,
)
from somabci.study.results import Results


def draw(results: Results, arm: str) -> Drawing:
    bands = results.plan.settings(MultiClassStudy).decoding.bands
    counts = results.table("band_counts")
    tasks = counts[counts["arm"] == arm].groupby("task", sort=False)
    figure = new_figure(0.9 + 1.15 * len(tasks), 5.0)
    grid = figure.subplots(len(tasks), sharex=True, sharey=True)
    label_bands(grid[-1], list(bands), bands)
    plotted = {}
    for letter, axes, (task, own) in zip(string.ascii_uppercase, grid, tasks, strict=False):
        axes.bar_label(axes.bar(range(len(own)), own["count"], 0.7, color=GREEN), fontsize=6.5)
        axes.set(ylabel="People", ymargin=0.2)
        axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
        title_panel(axes, letter, textwrap.fill(f"{task}, n = {own['count'].sum()}", 70))
        plotted[letter] = own
    return Drawing(figure, by_panel(plotted))
