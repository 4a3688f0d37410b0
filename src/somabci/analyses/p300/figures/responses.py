"""Responses to targets and non-targets, and the P300's amplitude and latency."""

import math
import textwrap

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
    mean_bars,
    verdicts,
    zero_lines,
)
from somabci.analyses.p300.settings import Erp, P300Study
from somabci.common.wording import people
from somabci.physiology.erp import find_peaks
from somabci.report.figures.scalp_maps import Scale, draw_map, finish_maps
from somabci.report.figures.style import (
    GREY,
    Drawing,
    by_panel,
    empty_panel,
    new_figure,
    title_panel,
)
from somabci.study.results import Results

_MOST_NAMED = 8  # channels that colours can tell apart
_SHADES = ("white", "0.75", "0.15")

_MEASURES = {"amplitude": "Amplitude (µV)", "latency": "Latency (ms)"}


def draw_responses(results: Results) -> Drawing:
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


def draw_butterfly(results: Results) -> Drawing:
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


def draw_peak(results: Results) -> Drawing:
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


def draw_amplitude(results: Results) -> Drawing:
    erp, peaks, arms = results.table("erp"), results.table("peaks"), results.plan.arms
    tested = verdicts(results)
    marks = {
        channel: tested.get((" - ".join(arms), f"amplitude at {channel}"), "")
        for channel in peaks["channel"].unique()
    }
    figure = new_figure(4.8)
    grid = figure.add_gridspec(2, len(arms), height_ratios=(1, 1.3))
    axes = figure.add_subplot(grid[0, :], ylabel="Amplitude (µV)")
    bars = mean_bars(
        axes, peaks[peaks["class"] == "target"], ("channel", "arm"), "amplitude", marks
    )
    title_panel(axes, "A", "P300 amplitude")
    legend_above(axes)
    limit = erp["signed_r2"].abs().max() or 1
    for index, (arm, rows) in enumerate(erp.groupby("arm", sort=False)):
        axes = figure.add_subplot(grid[1, index])
        image = channel_image(axes, rows, "signed_r2", "RdBu_r", (-limit, limit))
        title = textwrap.fill(f"{arm}, {people(rows['n_people'].max())}", 80 // len(arms))
        title_panel(axes, "" if index else "B", title)
    figure.colorbar(image, ax=axes, label="Signed r²")
    maps = erp[["arm", "channel", "time", "signed_r2"]]
    return Drawing(figure, by_panel({"A": bars, "B": maps}))
