"""How means, rates and groups move when the band and the session are not chosen by the result."""

from string import ascii_uppercase

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from somabci.analyses.two_class.selection import LEVELS, RULES, person_rows, with_mean_of_bands
from somabci.common.wording import counted, people
from somabci.report.figure_style import (
    BLUE,
    GREY,
    RED,
    Drawing,
    by_panel,
    empty_panel,
    new_figure,
    title_panel,
)
from somabci.report.interval_plots import BELOW_70, MEAN, interval_rows, label_rows, shortened
from somabci.study.results import Results

_GROUP_FILLS = {"E": "#D55E00", "D": "#F2B880", "C": "#C6DBEF", "B": "#56B4E9", "A": "#0072B2"}


def draw(results: Results) -> Drawing:
    sessions = with_mean_of_bands(results.table("sessions"), results.table("band_accuracy"))
    rules, arms = person_rows(results.table("selection")), results.plan.arms
    figure = new_figure(0.3 + len(arms) * max(1.9, 0.7 + 0.3 * rules["arm"].value_counts().max()))
    grid = figure.subplots(len(arms), 4, squeeze=False, width_ratios=(1.25, 1, 1, 1))
    plotted = {}
    for index, (arm, axes) in enumerate(zip(arms, grid, strict=True)):
        letters = [ascii_uppercase[(4 * index + column) % 26] for column in range(4)]
        own, rows = sessions[sessions["arm"] == arm], rules[rules["arm"] == arm]
        points = plotted[letters[0]] = _sessions(axes[0], own)
        plotted["".join(letters[1:])] = rows
        _rules(axes[1], axes[2], rows)
        _groups(axes[3], rows)
        titles = (
            f"{shortened(arm, 14)}, {counted(len(points) or len(own), 'session')}",
            people(rows["n"].max()),
            "Under 70 %",
            "Groups",
        )
        for panel, letter, title in zip(axes, letters, titles, strict=True):
            title_panel(panel, letter, title)
    handles = grid[0, 3].get_legend_handles_labels()
    figure.legend(*handles, loc="outside lower right", ncols=5, handlelength=1, columnspacing=0.8)
    return Drawing(figure, by_panel(plotted))


def _sessions(axes: Axes, sessions: pd.DataFrame) -> pd.DataFrame:
    rule = "nested_accuracy" if sessions["nested_accuracy"].notna().any() else "mean_of_bands"
    points = sessions.dropna(subset=rule)[["arm", "set", "subject", "session", "accuracy", rule]]
    if points.empty:
        empty_panel(axes, "One accuracy per session: the choice of band cannot be seen")
        return points
    low = min(40, 10 * (points[["accuracy", rule]].min(axis=None) // 10))
    axes.plot([low, 100], [low, 100], color=GREY, lw=0.7)
    size = 10 if len(points) < 300 else 3
    axes.scatter(points["accuracy"], points[rule], size, BLUE, alpha=0.7, lw=0, clip_on=False)
    axes.set(xlim=(low, 100), ylim=(low, 100), xlabel="Best band (%)")
    axes.set_ylabel(f"{RULES[rule].capitalize()} (%)")
    return points


def _rules(means: Axes, rates: Axes, rows: pd.DataFrame) -> None:
    colours = [RED, *[BLUE] * (len(rows) - 1)]
    for axes, columns in ((means, MEAN), (rates, BELOW_70)):
        axes.axvline(rows[columns[0]].iloc[0], color=GREY, ls="--", lw=0.6)
        interval_rows(axes, rows, columns, colours)
    labels = [
        RULES[row.rule]
        + (f",\n{LEVELS[row.level]}" if rows["level"].nunique() > 1 else "")
        + (f" (n = {row.n})" if row.n < rows["n"].max() else "")
        for row in rows.itertuples()
    ]
    label_rows(means, labels)
    means.set_xlabel("Mean accuracy (%)")
    rates.set(xlabel="Share of people (%)", xlim=(0, 100))


def _groups(axes: Axes, rows: pd.DataFrame) -> None:
    left = np.zeros(len(rows))
    for group, fill in _GROUP_FILLS.items():
        counts = rows[f"group_{group.lower()}"]
        shares = (100 * counts / rows["n"]).to_numpy()
        bars = axes.barh(range(len(rows)), shares, 0.7, left, color=fill, label=group)
        wide = shares >= 4 + 4 * counts.astype(str).str.len()
        ink = "white" if group in "AE" else "black"
        axes.bar_label(bars, np.where(wide, counts, ""), label_type="center", size=6, color=ink)
        left += shares
    label_rows(axes, [""] * len(rows))
    axes.set(xlabel="Share of people (%)", xlim=(0, 100))
