"""Each class's response at all channels with a scalp map, and where the two differ."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from somabci.analyses.p300.figures.panels import (
    CLASSES,
    TIME,
    channel_image,
    legend_above,
    letter,
    line_colour,
    zero_lines,
)
from somabci.analyses.p300.settings import P300Study
from somabci.common.wording import people
from somabci.report.figures.scalp_maps import Scale, draw_map, finish_maps
from somabci.report.figures.style import GREY, Drawing, empty_panel, new_figure, title_panel
from somabci.study.results import Results

_MOST_NAMED = 8  # channels that colours can tell apart
_SHADES = ("white", "0.75", "0.15")


def draw(results: Results) -> Drawing:
    study, erp = results.plan.settings(P300Study), results.table("erp")
    arms = erp.groupby("arm", sort=False)
    moment = erp["time"][(erp["time"] - 1000 * study.erp.map_at).abs().idxmin()]
    mapped = erp[erp["time"] == moment]
    limit = mapped[list(CLASSES)].abs().max().max() or 1
    strip = np.clip(erp["channel"].nunique() / 12, 0.55, 1.6)
    figure = new_figure((4.3 + 1.6 * strip) * len(arms))
    grid = figure.add_gridspec(
        3 * len(arms), 2, width_ratios=(3, 1), height_ratios=(1, 1, strip) * len(arms)
    )
    traces: list[Axes] = []
    maps: list[Axes] = []
    for first, (arm, rows) in zip(range(0, grid.nrows, 3), arms, strict=True):
        for row, (name, label) in enumerate(CLASSES.items(), first):
            traces.append(figure.add_subplot(grid[row, 0], sharey=traces[0] if traces else None))
            _traces(traces[-1], rows, name, moment)
            title_panel(
                traces[-1], letter(row), f"{label}; {arm}, {people(rows['n_people'].max())}"
            )
            maps.append(figure.add_subplot(grid[row, 1], title=f"{moment:g} ms"))
            scale = Scale(name, "Amplitude (µV)", "RdBu_r", -limit, limit)
            draw_map(maps[-1], mapped[mapped["arm"] == arm], scale)
        axes = figure.add_subplot(grid[first + 2, 0])
        _differences(axes, rows, study.statistics.alpha)
        title_panel(axes, letter(first + 2), "Paired t test")
    finish_maps(figure, maps, mapped, scale)
    return Drawing(figure, erp.drop(columns="signed_r2"))


def _traces(axes: Axes, rows: pd.DataFrame, name: str, moment: float) -> None:
    channels = rows.groupby("channel", sort=False)
    named = len(channels) <= _MOST_NAMED
    for index, (channel, wave) in enumerate(channels):
        colour = line_colour(index) if named else GREY
        axes.plot(wave["time"], wave[name], color=colour, lw=1 if named else 0.4, label=channel)
    axes.axvline(moment, color=GREY, ls=":", lw=0.7)
    zero_lines(axes)
    axes.set(xlabel=TIME, ylabel="Amplitude (µV)")
    if named:
        axes.legend(loc="upper right", ncols=2)


def _differences(axes: Axes, rows: pd.DataFrame, alpha: float) -> None:
    if rows["p"].isna().all():
        empty_panel(axes, "Too few people for a test")
        return
    level = np.add(rows["p"] < alpha, rows["p_corrected"] < alpha, dtype=int)
    channel_image(axes, rows.assign(level=level), "level", ListedColormap(_SHADES), (0, 2))
    names = f"p < {alpha:g}", "after Benjamini-Hochberg too"
    legend_above(axes, [Patch(color=c, label=n) for c, n in zip(_SHADES[1:], names, strict=True)])
