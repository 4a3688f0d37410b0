"""Figure 6: R² maps at single frequencies, for the people who are in two arms."""

import itertools
import string

import pandas as pd

from somabci.analyses.two_class.settings import TwoClassStudy, frequency_name
from somabci.report.figures.scalp_maps import draw_map, finish_maps, r2_scale
from somabci.report.figures.style import Drawing, by_panel, new_figure, title_panel
from somabci.study.results import Results


def draw(results: Results, first: str, second: str) -> Drawing:
    settings = results.plan.settings(TwoClassStudy).physiology
    bands = list(dict.fromkeys(map(frequency_name, settings.frequencies)))
    maps = results.table("r2_maps")
    panels = {
        (arm, band): maps[
            (maps["arm"] == arm) & (maps["also_in"] == other) & (maps["band"] == band)
        ]
        for (arm, other), band in itertools.product(((first, second), (second, first)), bands)
    }
    shown = pd.concat(panels.values())
    scale = r2_scale(shown)
    figure = new_figure(4.1, 0.9 + 1.8 * len(bands))
    grid = list(figure.subplots(2, len(bands)).flat)
    plotted = dict(zip(string.ascii_uppercase, panels.values(), strict=False))
    for axes, letter, (arm, band) in zip(grid, plotted, panels, strict=True):
        draw_map(axes, plotted[letter], scale)
        title_panel(axes, letter, f"{arm}, {band}")
    finish_maps(figure, grid, shown, scale)
    return Drawing(figure, by_panel(plotted))
