"""The grid's figures: specification curves, the effect of each choice, and who crosses 70 %."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.image import AxesImage

from somabci.analyses.two_class.grid.settings import SETTINGS
from somabci.analyses.two_class.grid.tables import (
    by_person,
    choice_label,
    in_every_session,
    is_own_analysis,
    is_significant_in,
)
from somabci.common.wording import counted, people
from somabci.report.figures.parts import BELOW_70, MEAN, interval_rows, label_rows, shortened
from somabci.report.figures.style import (
    BLUE,
    GREY,
    RED,
    Drawing,
    described,
    empty_panel,
    new_figure,
    trace_boxes,
)
from somabci.stats.groups import USABLE
from somabci.study.results import Results

CURVE_HEIGHT = 1.3  # inches

_MOST_PAIRS = 6

_PANELS = {"shift": "mean accuracy", "below_70_shift": "share under 70 %"}

_EDGES = np.array([0, 50, 60, 70, 80, 90, 100])
_COLOURS = ListedColormap(["#D55E00", "#EC9A55", "#F9D9B8", "#B5D5EE", "#56A0D3", "#005A94"])
_MOST_NAMED = 40  # people; more names would overlap


def varied_choices(rows: pd.DataFrame) -> list[tuple[str, object]]:
    return [
        (setting, choice)
        for setting in SETTINGS
        if rows[setting].nunique() > 1
        for choice in rows[setting].unique()
    ]


def marks_height(rows: pd.DataFrame) -> float:
    return 0.1 + 0.115 * len(varied_choices(rows))


def draw_curve(
    curve: Axes, marks: Axes, rows: pd.DataFrame, columns: tuple[str, str, str], labelled: bool
) -> None:
    """`columns` are the value and its ends. `rows` has the masks `own` and `filled` too."""
    choices = varied_choices(rows)
    rows = rows.sort_values(columns[0], kind="stable")
    values, lows, highs = rows[list(columns)].to_numpy(float).T
    places, colours = np.arange(len(rows)) + 1, np.where(rows["own"], RED, BLUE).tolist()
    width = min(3, 130 / len(rows))  # points
    curve.vlines(places, lows, highs, colours, lw=width, alpha=np.where(rows["own"], 0.8, 0.25))
    fills = np.where(rows["filled"], colours, "white")
    curve.scatter(places, values, max(4, 5 * width), fills, edgecolors=colours, lw=0.5, zorder=3)
    for row, (setting, choice) in enumerate(choices):
        has = (rows[setting] == choice).to_numpy()
        marks.vlines(
            places[has], row - 0.36, row + 0.36, np.where(rows["own"], RED, GREY)[has], lw=width
        )
        if row and choices[row - 1][0] != setting:
            marks.axhline(row - 0.5, color="#BBBBBB", lw=0.4)
    labels = [choice_label(*choice) if labelled else "" for choice in choices]
    marks.set_yticks(range(len(choices)), labels, size=6.5)
    marks.set_ylim(max(len(choices), 1) - 0.5, -0.5)
    marks.tick_params(axis="y", length=0)
    marks.spines[["left", "bottom"]].set_visible(False)
    for axes in (curve, marks):
        axes.set(xlim=(0, len(rows) + 1), xticks=[])


def draw_curves(results: Results) -> Drawing:
    summary = results.table("sensitivity_summary")
    marked = summary.assign(own=is_own_analysis(summary, results.plan), filled=True)
    arms = marked.groupby("arm", sort=False)
    heights = [CURVE_HEIGHT, marks_height(summary)] * len(arms)
    figure = new_figure(sum(heights) + 0.4 * len(arms))
    grid = figure.subplots(len(heights), 2, height_ratios=heights)
    for (means, shares), marks, (arm, rows) in zip(grid[::2], grid[1::2], arms, strict=True):
        draw_curve(means, marks[0], rows, MEAN, labelled=True)
        draw_curve(shares, marks[1], rows, BELOW_70, labelled=False)
        analyses = counted(len(rows), "analysis", "analyses")
        means.set_title(f"{shortened(str(arm))}: {people(rows['n'].max())}, {analyses}", loc="left")
        means.set_ylabel("Mean accuracy (%)")
        if means is not grid[0, 0]:
            means.sharey(grid[0, 0])
            means.autoscale(axis="y")
        shares.set(ylabel="People under 70 % (%)", ylim=(-3, 103))
    return Drawing(figure, summary)


def draw_differences(results: Results) -> Drawing:
    table, plan = results.table("sensitivity_differences"), results.plan
    names = table["arm"].unique()
    shown = table[table["arm"].isin(names[:_MOST_PAIRS])]
    marked = shown.assign(own=is_own_analysis(shown, plan), filled=is_significant_in(shown, plan))
    pairs = marked.groupby("arm", sort=False)
    heights = [CURVE_HEIGHT, marks_height(shown)] * len(pairs)
    figure = new_figure(sum(heights) + 0.4 * len(pairs), width=5)
    grid = figure.subplots(len(heights), height_ratios=heights)
    for curve, marks, (name, rows) in zip(grid[::2], grid[1::2], pairs, strict=True):
        draw_curve(curve, marks, rows, ("effect", "ci_low", "ci_high"), labelled=True)
        curve.axhline(0, color=GREY, ls="--", lw=0.6)
        curve.set_ylabel("Difference (points)")
        verdict = (
            f"significant in {rows['filled'].sum()} of {len(rows)}"
            if rows["p"].notna().any()
            else "not tested"
        )
        curve.set_title(f"{shortened(str(name), 40).replace(' - ', ' − ')}: {verdict}", loc="left")
    if len(names) > _MOST_PAIRS:
        figure.supxlabel(f"The first {_MOST_PAIRS} of {len(names)} pairs of arms", size=7)
    return Drawing(figure, shown)


def draw_choices(results: Results) -> Drawing:
    choices = results.table("sensitivity_choices")
    if choices.empty:
        figure = new_figure(1)
        empty_panel(figure.subplots(), "The grid has one analysis, so no choice varies")
        return Drawing(figure, choices)
    first = choices.groupby(["arm", "setting"])["choice"].transform("first")
    others = choices.assign(first=first)[choices["choice"] != first]
    arms = others.groupby("arm", sort=False)
    figure = new_figure(0.4 + 0.35 * len(arms) + 0.24 * len(others))
    grid = figure.subplots(len(arms), 2, squeeze=False, sharex="col")
    for panels, (arm, rows) in zip(grid, arms, strict=True):
        for axes, name in zip(panels, _PANELS, strict=True):
            axes.axvline(0, color=GREY, ls="--", lw=0.6)
            interval_rows(axes, rows, (name, f"{name}_low", f"{name}_high"), [BLUE] * len(rows))
        labels = [
            f"{choice_label(row.setting, row.choice)}, not "
            + choice_label(row.setting, row.first).removeprefix("channels: ")
            for row in rows.itertuples()
        ]
        label_rows(panels[0], labels)
        panels[0].set_title(shortened(str(arm)), loc="left")
    for axes, label in zip(grid[-1], _PANELS.values(), strict=True):
        axes.set_xlabel(f"Change in the {label} (points)")
    return Drawing(figure, choices)


def draw_people(results: Results) -> Drawing:
    grid, spans = (
        in_every_session(results.table("sensitivity")),
        results.table("sensitivity_people"),
    )
    arms = spans.groupby("arm", sort=False)
    heights = [np.clip(0.1 * len(rows), 0.8, 0.1 * _MOST_NAMED) for _, rows in arms]
    figure = new_figure(sum(heights) + 0.5 * len(arms) + 0.5)
    panels = figure.subplots(
        len(arms), 2, squeeze=False, sharey="row", width_ratios=(3, 1), height_ratios=heights
    )
    for (left, right), (arm, rows), height in zip(panels, arms, heights, strict=True):
        wide = by_person(grid[grid["arm"] == arm])
        order = wide.mean(axis=1).sort_values(ascending=False, kind="stable").index
        image = _map(left, wide.loc[order])
        _spans(right, rows.set_index("person").loc[order], height)
        _trace((left, right), rows.set_index("person").loc[order])
        crossing = f"{rows['crosses_70'].sum()} of {people(len(rows))} on both sides of the line"
        left.set_title(f"{shortened(str(arm))}: {crossing}", loc="left")
    bar = figure.colorbar(
        image,
        ax=panels[:, 0],
        location="bottom",
        shrink=0.5,
        aspect=30,
        pad=0.01,
        fraction=0.12 / sum(heights),
    )
    bar.set_ticks(_EDGES.tolist(), labels=list(map(str, _EDGES)))
    bar.set_label("Accuracy (%)")
    return Drawing(figure, spans)


def _trace(panels: tuple[Axes, Axes], rows: pd.DataFrame) -> None:
    places = np.arange(len(rows))
    texts = described(rows, {name: name for name in ("lowest", "median", "highest")})
    for axes in panels:
        trace_boxes(axes, axes.get_xlim(), (places - 0.5, places + 0.5), rows.index, texts)


def _map(axes: Axes, wide: pd.DataFrame) -> AxesImage:
    values = wide.to_numpy()[:, np.argsort(wide.mean().to_numpy(), kind="stable")]
    norm = BoundaryNorm(_EDGES - 1e-6, _COLOURS.N, clip=True)  # 70 % itself is not under 70 %
    image = axes.imshow(values, _COLOURS, norm, aspect="auto", interpolation="nearest")
    axes.set(xticks=[], yticks=[], xlabel=counted(wide.shape[1], "analysis", "analyses"))
    axes.spines[:].set_visible(False)
    if len(wide) <= _MOST_NAMED:
        short = wide.index.str.partition("/", expand=False).str[2]
        names = [shortened(name, 18) for name in (short if short.is_unique else wide.index)]
        axes.set_yticks(range(len(wide)), names, size=6)
    axes.tick_params(length=0)
    return image


def _spans(axes: Axes, rows: pd.DataFrame, height: float) -> None:
    colours = np.select([rows["crosses_70"], rows["analyses_below_70"] > 0], ["#999999", RED], BLUE)
    places, width = np.arange(len(rows)), min(2.5, 80 * height / len(rows))
    axes.hlines(places, rows["lowest"], rows["highest"], colours.tolist(), lw=width)
    axes.scatter(rows["median"], places, 2 * width, "black", lw=0, zorder=3)
    axes.axvline(USABLE, color="black", ls="--", lw=0.6)
    axes.set(xlim=(min(30, rows["lowest"].min() - 2), 101), xlabel="Range and median (%)")
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0)
