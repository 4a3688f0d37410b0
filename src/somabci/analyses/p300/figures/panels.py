"""Panels and marks that several P300 figures use."""

import string
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.container import BarContainer
from matplotlib.image import AxesImage

from somabci.analyses.p300.settings import P300Study
from somabci.analyses.significance import is_main_test
from somabci.report.figures.style import GREY, PALETTE, stars, trace_bars, trace_points
from somabci.study.results import Results

LABELS = {"accuracy": "Accuracy (%)", "itr": "ITR (bits/min)", "auc": "AUC"}
CLASSES = {"target": "Target", "nontarget": "Non-target"}
TIME = "Time from the stimulus (ms)"
_DARK_FIRST = [PALETTE[index] for index in (3, 4, 6, 2, 1, 0, 7, 5)]
_MARKERS = "os^Dv"
_MEAN = "Mean ± SE"
_MOST_NAMED = 40  # bars' names that fit across a page


def line_colour(index: int) -> str:
    return _DARK_FIRST[index % len(_DARK_FIRST)]


def letter(index: int) -> str:
    return string.ascii_uppercase[index % 26]


def verdicts(results: Results) -> dict[tuple[str, str], str]:
    """The mark of each test by arm and contrast, from the corrected p where there is one."""
    alpha, tests = results.plan.settings(P300Study).statistics.alpha, results.table("statistics")
    tests = tests[~is_main_test(tests)]
    marks = [stars(p, alpha) for p in tests["p_corrected"].fillna(tests["p"])]
    return dict(zip(zip(tests["arm"], tests["contrast"], strict=True), marks, strict=True))


def guessing_line(axes: Axes, sessions: pd.DataFrame) -> None:
    level = (100 / sessions["n_choices"]).mean()
    axes.axhline(level, color=GREY, ls=":", lw=0.8, label=f"Guessing, {level:.1f} %")


def draw_curves(axes: Axes, curves: pd.DataFrame, key: str, measure: str) -> pd.DataFrame:
    """A line over repetitions for each value of `key`, from rows of the curves table."""
    curves = curves.assign(se=curves[f"{measure}_sd"] / np.sqrt(curves["n"]))
    for index, (name, own) in enumerate(curves.groupby(key, sort=False)):
        own = own.sort_values("repetitions")
        x, mean, error = own["repetitions"], own[measure], own["se"].fillna(0)
        colour, marker = line_colour(index), _MARKERS[index % len(_MARKERS)]
        label = f"{name} (n = {own['n'].max():.0f})"
        axes.plot(x, mean, color=colour, marker=marker, markersize=2.5, label=label, clip_on=False)
        axes.fill_between(x, mean - error, mean + error, color=colour, alpha=0.15, lw=0)
    axes.set(xlabel="Repetitions", ylabel=LABELS[measure])
    axes.set_ylim(0, 103 if measure == "accuracy" else None)
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    return curves[list(dict.fromkeys(["arm", key, "repetitions", "n", measure, "se"]))]


def grouped_bars(
    axes: Axes, heights: pd.DataFrame, errors: pd.DataFrame, marks: Mapping[str, str] | None = None
) -> dict[str, BarContainer]:
    """A group of bars for each row, a colour for each column, and marks above the named rows."""
    width, places, bars = 0.8 / heights.shape[1], np.arange(len(heights)), {}
    for index, name in enumerate(heights):
        x = places - 0.4 + width * (index + 0.5)
        bars[name] = axes.bar(x, heights[name], width, color=line_colour(index), label=name)
        axes.errorbar(x, heights[name], errors[name], ls="", color="k", lw=0.5, capsize=0)
    names = [str(name) for name in heights.index]
    rotation = 90 if sum(map(len, names)) > 70 else 0
    tops = (heights + errors.fillna(0)).max(axis=1).clip(lower=0)
    for place, (name, top) in enumerate(zip(names, tops, strict=True)):
        if (mark := (marks or {}).get(name, "")).startswith("*"):
            axes.text(place, top, mark, ha="center", va="bottom", size=7, rotation=rotation)
    step = -(-len(names) // _MOST_NAMED)
    axes.set_xticks(places[::step], names[::step], rotation=rotation)
    spare = 0.7 + max(4 - len(names), 0) / 2  # so that a lone bar is not as wide as the page
    axes.set_xlim(-spare, len(names) - 1 + spare)
    return bars


def mean_bars(
    axes: Axes, rows: pd.DataFrame, by: tuple[str, str], measure: str, marks: Mapping[str, str]
) -> pd.DataFrame:
    """Mean and standard error over people. `by` names the groups' column, then the colours'."""
    people = rows.groupby([*by, "person"], sort=False)[measure].mean()
    summary = people.groupby(list(by), sort=False).agg(mean="mean", se="sem", n="size")
    order = {"index": rows[by[0]].unique(), "columns": rows[by[1]].unique()}
    means, errors = (summary[name].unstack().reindex(**order) for name in ("mean", "se"))
    grouped_bars(axes, means, errors, marks)
    axes.margins(y=0.12)
    return summary.reset_index()


def person_bars(axes: Axes, rows: pd.DataFrame, key: str, measure: str, mark: str) -> pd.DataFrame:
    """Each person's measure for each value of `key`; then the mean, with its standard error."""
    wide = rows.pivot_table(measure, "person", key, sort=False)
    _trace_people(axes, wide)
    wide.index = subject_names(wide.index)
    heights, errors = wide, wide * np.nan
    if len(wide) >= _MOST_NAMED:
        _ranked(axes, wide)
    else:
        if len(wide) > 1:
            heights = pd.concat([heights, wide.mean().to_frame(_MEAN).T])
            errors = pd.concat([errors, wide.sem().to_frame(_MEAN).T])
        grouped_bars(axes, heights, errors, {_MEAN: mark})
    if measure == "auc":
        axes.axhline(0.5, color=GREY, ls=":", lw=0.8, label="Guessing")
        axes.set(ylim=(0, 1.03), ylabel=LABELS["auc"])
    else:
        guessing_line(axes, rows)
        axes.set(ylim=(0, 103), ylabel=LABELS["accuracy"])
    long = pd.DataFrame({measure: heights.stack(), "se": errors.stack()})
    return long.rename_axis(["subject", key]).reset_index()


def _trace_people(axes: Axes, wide: pd.DataFrame) -> None:
    """Where `grouped_bars` or `_ranked` draws each person."""
    for index, name in enumerate(wide):
        is_ranked = len(wide) >= _MOST_NAMED
        values = wide[name].dropna().sort_values() if is_ranked else wide[name]
        places = np.arange(len(values)) + 0.5
        texts = [f"{name}, {value:.3g}" for value in values]
        if is_ranked:
            trace_points(axes, 100 * places / len(values), values, values.index, texts)
        else:
            width = 0.8 / wide.shape[1]
            x = places - 0.9 + width * (index + 0.5)
            trace_bars(axes, x, values, width, values.index, texts)


def _ranked(axes: Axes, wide: pd.DataFrame) -> None:
    for index, name in enumerate(wide):
        values = wide[name].dropna().sort_values()
        edges = np.linspace(0, 100, len(values) + 1)
        axes.stairs(values, edges, baseline=None, color=line_colour(index), label=name)
    axes.set(xlim=(0, 100), xlabel="People, from lowest to highest (%)")


def subject_names(persons: pd.Index) -> pd.Index:
    """Without the population, where the subjects' ids are enough."""
    subjects = persons.str.rsplit("/", n=1).str[1]
    return subjects if subjects.is_unique else persons


def channel_image(
    axes: Axes, erp: pd.DataFrame, column: str, colours: Any, limits: tuple[float, float]
) -> AxesImage:
    """One arm's rows of the erp table, as channels × time."""
    wide = erp.pivot(index="channel", columns="time", values=column).loc[erp["channel"].unique()]
    half = (wide.columns[1] - wide.columns[0]) / 2
    extent = wide.columns[0] - half, wide.columns[-1] + half, len(wide) - 0.5, -0.5
    norm = Normalize(*limits)
    image = axes.imshow(wide, colours, norm, aspect="auto", interpolation="nearest", extent=extent)
    step = -(-len(wide) // 20)
    axes.set_yticks(range(0, len(wide), step), wide.index[::step], size=6.5)
    axes.set_xlabel(TIME)
    return image


def legend_above(axes: Axes, handles: Sequence[Artist] | None = None) -> None:
    place: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderpad": 0}
    axes.legend(handles=handles, ncols=6, handlelength=1.4, **place)


def zero_lines(axes: Axes) -> None:
    axes.axhline(0, color="0.7", lw=0.5, zorder=0)
    axes.axvline(0, color="0.7", lw=0.5, zorder=0)
    axes.margins(x=0)
