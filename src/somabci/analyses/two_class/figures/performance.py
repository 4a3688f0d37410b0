"""Figures 1 and 4: an arm's accuracies and groups, by session and by person."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from somabci.analyses.two_class.study_metric import metric_of
from somabci.common.wording import counted, mean_sd, people
from somabci.report.figures.parts import shortened
from somabci.report.figures.style import (
    BLUE,
    GREEN,
    GREY,
    Drawing,
    bar_floor,
    by_panel,
    colour,
    described,
    new_figure,
    title_panel,
    trace_bars,
)
from somabci.stats.groups import USABLE
from somabci.study.results import Results
from somabci.study.scores.table import Metric

_GROUP_RANGES = {"E": "< chance", "D": "< 70", "C": "70–80", "B": "80–90", "A": "> 90"}
_SEPARATE_BARS = 120  # beyond this many, gaps between bars would only flicker


def draw(results: Results, arm: str) -> Drawing:
    sessions, subjects, summary, groups = (
        table[table["arm"] == arm]
        for table in map(results.table, ("sessions", "subjects", "summary", "groups"))
    )
    summary = summary.set_index("level")
    order = {name: index for index, name in enumerate(sessions["set"].unique())}
    metric = metric_of(results.plan)
    panels = [["A", "B"], ["C", "D"]] if metric.has_groups else [["A"], ["B"]]
    figure = new_figure(5.2 + 0.13 * max(0, len(order) // 4 - 1))
    axes = figure.subplot_mosaic(
        ";".join(map("".join, panels)), width_ratios=(2, 1)[: len(panels[0])]
    )
    plotted = {}
    for (bars, *shares), level, units, count, unit in (
        (panels[0], "session", sessions, counted(len(sessions), "session"), "sessions"),
        (panels[1], "person", subjects, people(len(subjects)), "people"),
    ):
        own = summary.loc[level]
        plotted[bars] = _bars(axes[bars], units, own, order, metric, by_set=level == "session")
        spread = mean_sd(own["mean"], own["sd"], metric.unit)
        if pd.notna(own["nested_mean"]):
            spread += f" (nested {mean_sd(own['nested_mean'], own['nested_sd'], metric.unit)})"
        title_panel(axes[bars], bars, f"{shortened(arm, 20)}, {count}: {spread}")
        for letter in shares:
            plotted[letter] = group_shares(axes[letter], groups[groups["level"] == level], unit)
            title_panel(axes[letter], letter, f"Groups, n = {count}")
    axes["A"].set_xlabel(f"Sessions, by set and {metric.noun}")
    axes[panels[1][0]].set_xlabel(f"People (best session), by {metric.noun}")
    handles, labels = axes["A"].get_legend_handles_labels()
    ncols = 4 if max(map(len, labels)) < 28 else 3
    figure.legend(handles, labels, loc="outside lower center", ncols=ncols)
    return Drawing(figure, by_panel(plotted))


def group_shares(axes: Axes, groups: pd.DataFrame, unit: str) -> pd.DataFrame:
    """Bars of each group's `share` and of their running total, from E up to A."""
    shares = groups.set_index("group").loc[list(_GROUP_RANGES), ["count", "share"]]
    shares["cumulative"] = shares["share"].cumsum()
    places = np.arange(len(shares))
    series = [("share", "count", GREEN, "In the group"), ("cumulative", None, BLUE, "Cumulative")]
    if "nested_share" in groups and groups["nested_share"].notna().all():
        shares = shares.join(groups.set_index("group")[["nested_count", "nested_share"]])
        series.insert(0, ("nested_share", "nested_count", "#BBBBBB", "In the group, nested"))
    width = 0.84 / len(series)
    for index, (share, count, fill, label) in enumerate(series):
        bars = axes.bar(places - 0.42 + (index + 0.5) * width, shares[share], width, color=fill)
        bars.set_label(label)
        if count:
            size = 6.5 if len(series) == 2 else 5.5
            upright: dict[str, Any] = (
                {"rotation": 90, "padding": 1} if shares[count].max() > 99 else {}
            )
            axes.bar_label(bars, [f"{n:.0f}" for n in shares[count]], size=size, **upright)
    axes.set_xticks(places, [f"{name}\n{span}" for name, span in _GROUP_RANGES.items()], size=6.5)
    below_legend = max(100, shares[[name for name, count, *_ in series if count]].max().max() + 18)
    axes.set(ylim=(0, below_legend + 13 * len(series)), yticks=range(0, 101, 20))
    axes.set(ylabel=f"Share of {unit} (%)", xlabel="Group (accuracy, %)")
    axes.spines["left"].set_bounds(0, 100)
    axes.legend(loc="upper left", handlelength=1, borderaxespad=0.2)
    return shares.reset_index()


def _bars(
    axes: Axes,
    units: pd.DataFrame,
    summary: pd.Series,
    order: dict[str, int],
    metric: Metric,
    by_set: bool,
) -> pd.DataFrame:
    units = units.assign(rank=units["set"].map(order))
    units = units.sort_values(["rank", "accuracy"] if by_set else "accuracy", kind="stable")
    units = units.assign(place=np.arange(len(units)))
    width = 0.8 if len(units) <= _SEPARATE_BARS else 1
    for (rank, name), own in units.groupby(["rank", "set"]):
        # One collection a set: a patch a bar takes seconds with a thousand sessions.
        x = own["place"].to_numpy()[:, np.newaxis] + np.array([-1, -1, 1, 1]) * width / 2
        y = own["accuracy"].to_numpy()[:, np.newaxis] * [0, 1, 1, 0]
        label = f"{shortened(name)} (n = {len(own)})"
        style: dict[str, Any] = {"color": colour(rank), "lw": 0, "antialiased": width < 1}
        axes.add_collection(PolyCollection(list(np.dstack([x, y])), label=label, **style))
    texts = described(units, {"accuracy": metric.noun, "nested_accuracy": "nested"}, metric.unit)
    trace_bars(axes, units["place"], units["accuracy"], width, units["person"], texts)
    if units["nested_accuracy"].notna().any():
        size = np.clip(300 / len(units), 0.5, 7)
        axes.scatter(units["place"], units["nested_accuracy"], size, "k", lw=0, label="Nested")
    mean_width = max(0.8, len(units) / 40)
    mean_place = len(units) + mean_width
    error = np.nan_to_num(summary["se"])
    axes.bar(mean_place, summary["mean"], mean_width, yerr=error, color=GREEN, label="Mean ± SE")
    axes.scatter(mean_place, summary["nested_mean"], 7, "k", lw=0, zorder=3)
    if metric.has_groups:
        edges = np.arange(len(units) + 1) - 0.5
        axes.stairs(units["chance"], edges, baseline=None, color="k", ls=":", label="Chance level")
    if metric.has_70_line:
        axes.axhline(USABLE, color=GREY, ls="--", lw=0.7, label="70 %")
    axes.set(ylim=(bar_floor(units["accuracy"]), 100), ylabel=metric.axis_label)
    axes.set(xticks=[], xlim=(-1, mean_place + mean_width))
    mean = pd.DataFrame([{"set": "mean", "accuracy": summary["mean"], "se": summary["se"]}])
    columns = ["set", "subject", "session", "accuracy", "nested_accuracy", "chance"]
    return pd.concat([units[columns], mean.assign(nested_accuracy=summary["nested_mean"])])
