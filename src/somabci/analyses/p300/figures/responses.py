"""Responses to targets and non-targets, a panel a channel."""

import math

import pandas as pd
from matplotlib.axes import Axes

from somabci.analyses.p300.figures.panels import CLASSES, TIME, line_colour, zero_lines
from somabci.report.figures.style import Drawing, new_figure
from somabci.study.results import Results


def draw(results: Results) -> Drawing:
    erp, arms = results.table("erp"), results.plan.arms
    stimulus = 1000 * results.table("protocol")["stimulus_seconds"].median()
    channels = erp.groupby("channel", sort=False)
    columns = min(len(channels), max(4, math.ceil(math.sqrt(len(channels)))))
    rows = math.ceil(len(channels) / columns)
    figure = new_figure(0.9 + rows * min(1.8, 5.2 / columns))
    panels = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()
    lines = {}
    for index, (axes, (channel, own)) in enumerate(zip(panels, channels, strict=False)):
        for arm, wave in own.groupby("arm", sort=False):
            draw_classes(axes, wave, arms.index(arm) if len(arms) > 1 else None)
            for line, name in zip(axes.lines[-2:], CLASSES.values(), strict=True):
                lines[f"{name}, {arm} (n = {erp['n_people'][erp['arm'] == arm].max()})"] = line
        axes.axvspan(0, stimulus, color="0.9", lw=0, zorder=-1)
        zero_lines(axes)
        axes.set_title(str(channel), pad=2)
        axes.tick_params(labelsize=6.5, labelbottom=index >= len(channels) - columns)
    for axes in panels[len(channels) :]:
        axes.remove()
    figure.supylabel("Amplitude (µV)", size=7.5)
    # As the legend's title, the label of the time axis cannot run into the legend.
    figure.legend(lines.values(), lines, loc="outside lower center", ncols=4, title=TIME)
    kept = ["arm", "channel", "time", "n_people", *CLASSES, *(f"{name}_se" for name in CLASSES)]
    return Drawing(figure, erp[kept])


def draw_classes(axes: Axes, wave: pd.DataFrame, arm: int | None) -> None:
    """Colours tell arms apart; a lone arm (None) has one for each class, and error bands."""
    for index, (name, label) in enumerate(CLASSES.items()):
        colour = line_colour(index if arm is None else arm)
        axes.plot(wave["time"], wave[name], color=colour, ls=("-", "--")[index], label=label)
        if arm is None:
            error = wave[f"{name}_se"].fillna(0)
            band = wave[name] - error, wave[name] + error
            axes.fill_between(wave["time"], *band, color=colour, alpha=0.15, lw=0)
