"""Mean accuracy in every cell of the grid, a panel for each arm, decoder and window."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.container import BarContainer

from somabci.config.p300 import DECODER_NAMES
from somabci.figures.p300.panels import LABELS, grouped_bars, guessing_line, letter
from somabci.figures.style import Drawing, by_panel, new_figure, title_panel
from somabci.results import Results
from somabci.stats.p300 import CELL
from somabci.wording import people

_PANEL = ["arm", "decoder", "window"]


def draw(results: Results) -> Drawing:
    best = results.table("best_cells")[["arm", *CELL]].assign(best=True)
    cells = results.table("summary").merge(best, how="left")
    cells = cells.assign(best=cells["best"].notna(), se=cells["accuracy_sd"] / np.sqrt(cells["n"]))
    panels, sessions, plotted = cells.groupby(_PANEL, sort=False), results.table("sessions"), {}
    # Panels of one bar, as when only decoders are compared, stand side by side.
    columns = min(len(panels), 4 if panels.size().max() <= 4 else 1)
    n_rows = -(-len(panels) // columns)
    figure = new_figure(0.5 + 1.8 * n_rows)
    for index, ((arm, decoder, window), rows) in enumerate(panels):
        axes = figure.add_subplot(n_rows, columns, index + 1)
        _bars(axes, rows)
        guessing_line(axes, sessions[sessions["arm"] == arm])
        parts = f"{DECODER_NAMES[decoder]}, {window}", f"{arm}, {people(rows['n'].max())}"
        title_panel(axes, letter(index), ("\n" if columns > 1 else "; ").join(parts))
        plotted[letter(index)] = rows[["arm", *CELL, "n", "accuracy", "se", "best"]]
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=6)
    return Drawing(figure, by_panel(plotted))


def _bars(axes: Axes, rows: pd.DataFrame) -> None:
    heights, errors = (
        rows.pivot(index="averaging", columns="decimation", values=name).add_prefix("Decimation ")
        for name in ("accuracy", "se")
    )
    grouped_bars(axes, heights, errors)
    for cell in rows[rows["best"]].itertuples():
        column = heights.columns.get_loc(f"Decimation {cell.decimation}")
        bars = [group for group in axes.containers if isinstance(group, BarContainer)][column]
        bar = bars[heights.index.get_loc(cell.averaging)]
        bar.set(edgecolor="k", linewidth=1.3, zorder=1.5)
        top = bar.get_center()[0], cell.accuracy + np.nan_to_num(cell.se) + 1
        axes.text(*top, f"{cell.accuracy:.1f}", ha="center", va="bottom", weight="bold", size=7)
    axes.set(ylim=(0, 112), yticks=range(0, 101, 20))
    axes.set(ylabel=LABELS["accuracy"], xlabel="Epochs averaged")
