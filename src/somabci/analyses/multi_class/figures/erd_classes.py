"""Figure 3 of a multi-class study: ERD/ERS maps by band and class."""

import string
import textwrap

from somabci.analyses.multi_class.contents import first_set
from somabci.analyses.multi_class.settings import MultiClassStudy
from somabci.common.wording import readable_name
from somabci.report.figures.scalp_maps import draw_map, erd_scale, finish_maps
from somabci.report.figures.style import PAGE_WIDTH, Drawing, by_panel, new_figure, title_panel
from somabci.study.results import Results


def draw(results: Results, arm: str) -> Drawing:
    settings = results.plan.settings(MultiClassStudy).physiology
    maps = results.table("erd_maps")
    maps = maps[maps["arm"] == arm]
    columns = [(name, maps["class"] == name) for name in first_set(results.plan, arm).classes]
    if settings.burst:
        columns.append(("Burst", maps["period"] == "burst"))
    scale = erd_scale(maps)
    figure = new_figure(0.3 + len(settings.bands) * (0.4 + (PAGE_WIDTH - 1.4) / len(columns)))
    grid = figure.subplots(len(settings.bands), len(columns), squeeze=False)
    plotted = {}
    for letter, row, band in zip(string.ascii_uppercase, grid, settings.bands, strict=False):
        in_band = maps["band"] == band
        plotted[letter] = maps[in_band]
        for axes, (title, in_column) in zip(row, columns, strict=True):
            draw_map(axes, maps[in_band & in_column], scale)
            axes.set_title(textwrap.fill(title, 16))
        title_panel(row[0], letter)
        row[0].set_ylabel("{}\n{:g}–{:g} Hz".format(readable_name(band), *settings.bands[band]))
    finish_maps(figure, list(grid.flat), maps, scale)
    return Drawing(figure, by_panel(plotted))
