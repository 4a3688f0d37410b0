"""Each person's accuracy in each time window."""

from somabci.analyses.p300.figures.panels import legend_above, letter, person_bars
from somabci.analyses.p300.statistics import along
from somabci.common.wording import people
from somabci.report.figures.style import Drawing, by_panel, new_figure, title_panel
from somabci.study.results import Results


def draw(results: Results) -> Drawing:
    arms, plotted = along(results.table("cells"), "window").groupby("arm", sort=False), {}
    figure = new_figure(2.1 * len(arms))
    for index, (arm, rows) in enumerate(arms):
        axes = figure.add_subplot(len(arms), 1, index + 1)
        plotted[letter(index)] = person_bars(axes, rows, "window", "accuracy", "").assign(arm=arm)
        title_panel(axes, letter(index), f"{arm}, {people(rows['person'].nunique())}")
    legend_above(figure.axes[0])
    return Drawing(figure, by_panel(plotted))
