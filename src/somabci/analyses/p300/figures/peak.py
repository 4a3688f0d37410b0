"""How the P300's amplitude and latency are read, and their values by channel."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from somabci.analyses.p300.figures.panels import (
    CLASSES,
    TIME,
    letter,
    line_colour,
    mean_bars,
    verdicts,
    zero_lines,
)
from somabci.analyses.p300.figures.responses import draw_classes
from somabci.analyses.p300.settings import Erp, P300Study
from somabci.common.wording import people
from somabci.physiology.erp import find_peaks
from somabci.report.figures.style import Drawing, by_panel, new_figure, title_panel
from somabci.study.results import Results

_MEASURES = {"amplitude": "Amplitude (µV)", "latency": "Latency (ms)"}


def draw(results: Results) -> Drawing:
    erp, peaks, marks = results.table("erp"), results.table("peaks"), verdicts(results)
    settings, arms, plotted = results.plan.settings(P300Study).erp, results.plan.arms, {}
    figure = new_figure(4.6 * len(arms))
    grid = figure.add_gridspec(2 * len(arms), 2, height_ratios=(1.4, 1) * len(arms))
    for index, arm in enumerate(arms):
        axes, name = figure.add_subplot(grid[2 * index, :]), letter(3 * index)
        plotted[name] = wave = _definition(axes, erp[erp["arm"] == arm], settings)
        title = f"{wave['channel'].iloc[0]}; {arm}, {people(wave['n_people'].max())}"
        title_panel(axes, name, title)
        rows = peaks[peaks["arm"] == arm]
        for column, (measure, label) in enumerate(_MEASURES.items()):
            axes = figure.add_subplot(grid[2 * index + 1, column], ylabel=label)
            own = {
                channel: marks.get((arm, f"{measure} at {channel}: target - nontarget"), "")
                for channel in rows["channel"].unique()
            }
            name = letter(3 * index + column + 1)
            plotted[name] = mean_bars(axes, rows, ("channel", "class"), measure, own)
            title_panel(axes, name, measure.capitalize())
    return Drawing(figure, by_panel(plotted))


def _definition(axes: Axes, erp: pd.DataFrame, settings: Erp) -> pd.DataFrame:
    search, around = (1000 * settings.peak[0], 1000 * settings.peak[1]), 1000 * settings.around_peak
    waves = erp.pivot(index="channel", columns="time", values="target")
    heights, _ = find_peaks(waves.to_numpy(), waves.columns.to_numpy(), search, around)
    wave = erp[erp["channel"] == waves.index[heights.argmax()]]
    draw_classes(axes, wave, None)
    found = find_peaks(wave[list(CLASSES)].to_numpy().T, wave["time"].to_numpy(), search, around)
    for index, (amplitude, latency) in enumerate(np.transpose(found)):
        label = f"Amplitude {amplitude:.1f} µV, latency {latency:.0f} ms"
        corner = [0, latency, latency], [amplitude, amplitude, 0]
        axes.plot(*corner, ":o", color=line_colour(index), markevery=[1], ms=3.5, label=label)
    axes.axvspan(*search, color="0.93", lw=0, zorder=-1)
    zero_lines(axes)
    axes.legend(handles=[axes.lines[index] for index in (0, 2, 1, 3)], loc="upper right")
    axes.set(xlabel=TIME, ylabel=_MEASURES["amplitude"])
    return wave[["arm", "channel", "time", "n_people", *CLASSES]]
