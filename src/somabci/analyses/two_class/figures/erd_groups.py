"""Figure 2: an arm's ERD/ERS maps, by performance group and class."""

import textwrap
from dataclasses import replace

from somabci.analyses.two_class.map_contents import pooled_classes
from somabci.report.figures.scalp_maps import draw_map, erd_scale, finish_maps
from somabci.report.figures.style import Drawing, by_panel, new_figure, title_panel
from somabci.study.results import Results

_GROUPS = {"A": "Above 90 %", "B": "80 to 90 %", "C": "70 to 80 %", "DE": "Below 70 % or chance"}


def draw(results: Results, arm: str) -> Drawing:
    maps = results.table("erd_maps")
    maps = maps[maps["arm"] == arm]
    classes, scale = list(pooled_classes(results.plan, arm)), erd_scale(maps)
    scale = replace(scale, label=f"ERD/ERS in {arm} (%)")
    figure = new_figure(7.0, 4.2)
    grid = figure.subplots(len(_GROUPS), len(classes))
    plotted = {}
    for letter, row, (group, span) in zip("ABCD", grid, _GROUPS.items(), strict=True):
        plotted[letter] = own = maps[maps["group"] == group]
        for axes, name in zip(row, classes, strict=True):
            draw_map(axes, own[own["class"] == name], scale)
            axes.set_title(textwrap.fill(name, 26))
        title_panel(row[0], letter)
        row[0].set_ylabel(span)
    finish_maps(figure, list(grid.flat), maps, scale)
    return Drawing(figure, by_panel(plotted))
