"""Each person's area under the ROC curve, with each decoder."""

from somabci.analyses.p300.figures.panels import legend_above, letter, person_bars
from somabci.analyses.p300.settings import DECODER_NAMES
from somabci.analyses.p300.statistics import along
from somabci.common.wording import people
from somabci.report.figures.style import Drawing, by_panel, new_figure, title_panel
from somabci.study.results import Results


def draw(results: Results) -> Drawing:
    cells = along(results.table("cells"), "decoder")
    arms = cells.assign(decoder=cells["decoder"].map(DECODER_NAMES)).groupby("arm", sort=False)
    figure, plotted = new_figure(2.1 * len(arms)), {}
    for index, (arm, rows) in enumerate(arms):
        axes = figure.add_subplot(len(arms), 1, index + 1)
        plotted[letter(index)] = person_bars(axes, rows, "decoder", "auc", "").assign(arm=arm)
        title_panel(axes, letter(index), f"{arm}, {people(rows['person'].nunique())}")
    legend_above(figure.axes[0])
    return Drawing(figure, by_panel(plotted))
