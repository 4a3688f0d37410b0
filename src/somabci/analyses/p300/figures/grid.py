"""Mean accuracy in every cell of the grid."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from somabci.analyses.p300.figures.panels import LABELS, grouped_bars, guessing_line, letter
from somabci.analyses.p300.settings import DECODER_NAMES
from somabci.analyses.p300.statistics import CELL
from somabci.common.wording import people
from somabci.report.figures.style import Drawing, by_panel, new_figure, title_panel
from somabci.study.results import Results

_AXIS_LABELS = {"averaging": "Epochs averaged", "decoder": "Decoder"}


def draw(results: Results) -> Drawing:
    best = results.table("best_cells")[["arm", *CELL]].assign(best=True)
    cells = results.table("summary").merge(best, how="left")
    cells = cells.assign(best=cells["best"].notna(), se=cells["accuracy_sd"] / np.sqrt(cells["n"]))
    named = cells.assign(
        decoder=cells["decoder"].map(DECODER_NAMES),
        decimation="Decimation " + cells["decimation"].astype(str),
    )
    if len(cells.drop_duplicates(["averaging", "decimation"])) > 1:
        across, groups, colours = ["decoder", "window", "arm"], "averaging", "decimation"
    else:
        across, groups, colours = ["arm"], "decoder", "window"
    panels, sessions, plotted = named.groupby(across, sort=False), results.table("sessions"), {}
    figure = new_figure(0.5 + 1.8 * len(panels))
    for index, (names, rows) in enumerate(panels):
        axes = figure.add_subplot(len(panels), 1, index + 1)
        _bars(axes, rows, groups, colours)
        guessing_line(axes, sessions[sessions["arm"] == names[-1]])
        title_panel(axes, letter(index), ", ".join([*names, people(rows["n"].max())]))
        plotted[letter(index)] = cells.loc[
            rows.index, ["arm", *CELL, "n", "accuracy", "se", "best"]
        ]
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=6)
    return Drawing(figure, by_panel(plotted))


def _bars(axes: Axes, rows: pd.DataFrame, groups: str, colours: str) -> None:
    order = {"index": rows[groups].unique(), "columns": rows[colours].unique()}
    heights, errors = (
        rows.pivot(index=groups, columns=colours, values=name).reindex(**order)
        for name in ("accuracy", "se")
    )
    bars = grouped_bars(axes, heights, errors)
    for _, cell in rows[rows["best"]].iterrows():
        bar = bars[cell[colours]][heights.index.get_loc(cell[groups])]
        middle, height = bar.get_center()[0], cell["accuracy"]
        axes.bar(middle, height, bar.get_width(), fill=False, linewidth=1.3)
        top = height + np.nan_to_num(cell["se"]) + 1
        axes.text(middle, top, f"{height:.1f}", ha="center", va="bottom", weight="bold", size=7)
    axes.set(ylim=(0, 112), yticks=range(0, 101, 20))
    axes.set(ylabel=LABELS["accuracy"], xlabel=_AXIS_LABELS[groups])
