"""How means, rates and groups move when the band and the session are not chosen by the result."""

from collections.abc import Sequence
from string import ascii_uppercase

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from somabci.analyses.two_class.selection import LEVELS, RULES, person_rows, with_mean_of_bands
from somabci.analyses.two_class.study_metric import metric_of
from somabci.common.wording import counted, people
from somabci.report.figures.parts import BELOW_70, MEAN, interval_rows, label_rows, shortened
from somabci.report.figures.style import (
    BLUE,
    GREY,
    RED,
    Drawing,
    by_panel,
    described,
    empty_panel,
    new_figure,
    title_panel,
    trace_points,
)
from somabci.study.results import Results
from somabci.study.scores.table import Metric

_GROUP_FILLS = {"E": "#D55E00", "D": "#F2B880", "C": "#C6DBEF", "B": "#56B4E9", "A": "#0072B2"}


def draw(results: Results) -> Drawing:
    sessions = with_mean_of_bands(results.table("sessions"), results.table("band_accuracy"))
    rules, arms = person_rows(results.table("selection")), results.plan.arms
    figure = new_figure(0.3 + len(arms) * max(1.9, 0.7 + 0.3 * rules["arm"].value_counts().max()))
    metric = metric_of(results.plan)
    width = 2 + metric.has_70_line + metric.has_groups
    grid = figure.subplots(len(arms), width, squeeze=False, width_ratios=(1.25, 1, 1, 1)[:width])
    plotted = {}
    for index, (arm, axes) in enumerate(zip(arms, grid, strict=True)):
        letters = [ascii_uppercase[(width * index + column) % 26] for column in range(width)]
        own, rows = sessions[sessions["arm"] == arm], rules[rules["arm"] == arm]
        points = plotted[letters[0]] = _sessions(axes[0], own, metric)
        plotted["".join(letters[1:])] = rows
        _rules(axes[1:3], rows, metric)
        if metric.has_groups:
            _groups(axes[3], rows)
        titles = (
            f"{shortened(arm, 14)}, {counted(len(points) or len(own), 'session')}",
            people(rows["n"].max()),
            "Under 70 %",
            "Groups",
        )
        for panel, letter, title in zip(axes, letters, titles, strict=False):
            title_panel(panel, letter, title)
    if metric.has_groups:
        handles = grid[0, 3].get_legend_handles_labels()
        figure.legend(
            *handles, loc="outside lower right", ncols=5, handlelength=1, columnspacing=0.8
        )
    return Drawing(figure, by_panel(plotted))


def _sessions(axes: Axes, sessions: pd.DataFrame, metric: Metric) -> pd.DataFrame:
    rule = "nested_accuracy" if sessions["nested_accuracy"].notna().any() else "mean_of_bands"
    scored = sessions.dropna(subset=rule)
    points = scored[["arm", "set", "subject", "session", "accuracy", rule]]
    if points.empty:
        empty_panel(axes, "One score per session: the choice of band cannot be seen")
        return points
    unit = "%" if metric.name == "accuracy" else metric.noun
    low = min(40, 10 * (points[["accuracy", rule]].min(axis=None) // 10))
    axes.plot([low, 100], [low, 100], color=GREY, lw=0.7)
    size = 10 if len(points) < 300 else 3
    axes.scatter(points["accuracy"], points[rule], size, BLUE, alpha=0.7, lw=0, clip_on=False)
    texts = described(scored, {name: RULES[name] for name in ("accuracy", rule)}, metric.unit)
    trace_points(axes, scored["accuracy"], scored[rule], scored["person"], texts)
    axes.set(xlim=(low, 100), ylim=(low, 100), xlabel=f"Best band ({unit})")
    axes.set_ylabel(f"{RULES[rule].capitalize()} ({unit})")
    return points


def _rules(panels: Sequence[Axes], rows: pd.DataFrame, metric: Metric) -> None:
    """The means, and the shares under 70 % if there is a panel for them."""
    means, *others = panels
    colours = [RED, *[BLUE] * (len(rows) - 1)]
    for axes, columns in zip(panels, (MEAN, BELOW_70), strict=False):
        axes.axvline(rows[columns[0]].iloc[0], color=GREY, ls="--", lw=0.6)
        interval_rows(axes, rows, columns, colours)
    labels = [
        RULES[row.rule]
        + (f",\n{LEVELS[row.level]}" if rows["level"].nunique() > 1 else "")
        + (f" (n = {row.n})" if row.n < rows["n"].max() else "")
        for row in rows.itertuples()
    ]
    label_rows(means, labels)
    means.set_xlabel(f"Mean {metric.axis_label.replace(metric.title, metric.noun)}")
    for rates in others:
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
