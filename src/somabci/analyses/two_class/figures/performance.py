"""Figures 1 and 4: an arm's accuracies and groups, by session and by person."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from somabci.common.wording import counted, mean_sd, people
from somabci.report.figure_style import (
    BLUE,
    GREEN,
    GREY,
    Drawing,
    by_panel,
    colour,
    new_figure,
    title_panel,
)
from somabci.report.interval_plots import shortened
from somabci.stats.groups import USABLE
from somabci.study.results import Results

_GROUP_RANGES = {"E": "< chance", "D": "< 70", "C": "70–80", "B": "80–90", "A": "> 90"}
_SEPARATE_BARS = 120  # beyond this many, gaps between bars would only flicker


def draw(results: Results, arm: str) -> Drawing:
    sessions, subjects, summary, groups = (
        table[table["arm"] == arm]
        for table in map(results.table, ("sessions", "subjects", "summary", "groups"))
    )
    summary = summary.set_index("level")
    order = {name: index for index, name in enumerate(sessions["set"].unique())}
    figure = new_figure(5.2)
    axes = figure.subplot_mosaic("AB;CD", width_ratios=(2, 1))
    plotted = {
        "A": _bars(axes["A"], sessions, summary.loc["session"], order, by_set=True),
        "B": group_shares(axes["B"], groups[groups["level"] == "session"], "sessions"),
        "C": _bars(axes["C"], subjects, summary.loc["person"], order, by_set=False),
        "D": group_shares(axes["D"], groups[groups["level"] == "person"], "people"),
    }
    for letters, level, count in (
        ("AB", "session", counted(len(sessions), "session")),
        ("CD", "person", people(len(subjects))),
    ):
        spread = mean_sd(*summary.loc[level, ["mean", "sd"]])
        if pd.notna(summary.loc[level, "nested_mean"]):
            spread += f" (nested {mean_sd(*summary.loc[level, ['nested_mean', 'nested_sd']])})"
        title_panel(axes[letters[0]], letters[0], f"{shortened(arm, 20)}, {count}: {spread}")
        title_panel(axes[letters[1]], letters[1], f"Groups, n = {count}")
    axes["A"].set_xlabel("Sessions, by set and accuracy")
    axes["C"].set_xlabel("People (best session), by accuracy")
    figure.legend(*axes["A"].get_legend_handles_labels(), loc="outside lower center", ncols=4)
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
    axes: Axes, units: pd.DataFrame, summary: pd.Series, order: dict[str, int], by_set: bool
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
    if units["nested_accuracy"].notna().any():
        size = np.clip(300 / len(units), 0.5, 7)
        axes.scatter(units["place"], units["nested_accuracy"], size, "k", lw=0, label="Nested")
    mean_width = max(0.8, len(units) / 40)
    mean_place = len(units) + mean_width
    error = np.nan_to_num(summary["se"])
    axes.bar(mean_place, summary["mean"], mean_width, yerr=error, color=GREEN, label="Mean ± SE")
    axes.scatter(mean_place, summary["nested_mean"], 7, "k", lw=0, zorder=3)
    edges = np.arange(len(units) + 1) - 0.5
    axes.stairs(units["chance"], edges, baseline=None, color="k", ls=":", label="Chance level")
    axes.axhline(USABLE, color=GREY, ls="--", lw=0.7, label="70 %")
    axes.set(ylim=(0, 100), xticks=[], ylabel="Accuracy (%)", xlim=(-1, mean_place + mean_width))
    mean = pd.DataFrame([{"set": "mean", "accuracy": summary["mean"], "se": summary["se"]}])
    columns = ["set", "subject", "session", "accuracy", "nested_accuracy", "chance"]
    return pd.concat([units[columns], mean.assign(nested_accuracy=summary["nested_mean"])])
