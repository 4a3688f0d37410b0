"""The trade between people and trials in a planned study."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from somabci.report.figures.style import BLUE, GREY, RED, new_figure, title_panel
from somabci.stats.inference import FEWEST_PEOPLE
from somabci.stats.power import ENOUGH, Design

_LEVELS = (10, 20, 35, 50, 65, ENOUGH, 90, 95, 99)
_STEPS = 24


def draw_trade(design: Design) -> Figure:
    figure = new_figure(3)
    left, right = figure.subplots(1, 2, width_ratios=(1.3, 1))
    span = (min(20, design.trials), max(480, 2 * design.trials))
    trials = np.geomspace(*span, _STEPS)
    most = 1.5 * max(design.people, design.people_needed() or 0, 10)
    people = np.unique(np.linspace(FEWEST_PEOPLE, most, _STEPS).round()).astype(int)
    power = [[replace(design, people=n, trials=t).power() for t in trials] for n in people]
    left.contourf(trials, people, power, (0, *_LEVELS, 101), cmap="Blues", alpha=0.55)
    # Without a difference the power is the same everywhere, and there is no line to draw.
    if levels := [level for level in _LEVELS if np.min(power) < level < np.max(power)]:
        widths = [1.6 if level == ENOUGH else 0.4 for level in levels]
        lines = left.contour(trials, people, power, levels, colors="k", linewidths=widths)
        left.clabel(lines, fmt="%.0f %%", fontsize=6.5)
    left.scatter(design.trials, design.people, 30, RED, zorder=3, clip_on=False)
    left.set_ylabel("People" if design.is_paired else "People in each arm")
    kind = "paired" if design.is_paired else "unpaired"
    title_panel(left, "A", f"Power for {design.difference:g} points, {kind}")

    counts = np.geomspace(*span, 9).round().astype(int)
    expected = [replace(design, trials=count).expected() for count in counts]
    if design.sessions > 1:
        label = f"best band and best of {design.sessions} sessions"
        right.plot(counts, [own.selection_gain for own in expected], color=BLUE, label=label)
    right.plot(counts, [own.band_gain for own in expected], "--", color=GREY, label="best band")
    planned = (design.trials, design.expected().selection_gain)
    right.scatter(*planned, 30, RED, zorder=3, clip_on=False, label="this plan")
    right.set(ylabel="Points added to the mean", ylim=(0, 1.3 * right.get_ylim()[1]))
    right.legend(loc="upper right")
    title_panel(right, "B", "What selection adds")

    ticks = [tick for tick in 30 * 2.0 ** np.arange(-1, 13) if span[0] <= tick <= span[1]]
    for axes in (left, right):
        axes.set(xscale="log", xlim=span, xlabel="Trials in a session")
        shown = ticks[:: 1 + len(ticks) // 8]
        axes.set_xticks(shown, map("{:g}".format, shown))
        axes.xaxis.set_minor_locator(NullLocator())
    return figure
