"""Figures 1–9 of a multi-class study."""

import string
import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from somabci.analyses.cued.settings import (
    DEFAULT_BASELINE,
    Task,
    all_tasks,
    size_contrast,
    task_name,
)
from somabci.analyses.multi_class.contents import first_set
from somabci.analyses.multi_class.settings import MultiClassStudy
from somabci.common.wording import p_value, people, readable_name, seconds
from somabci.report.figures.parts import Span, draw_timeline
from somabci.report.figures.scalp_maps import draw_map, erd_scale, finish_maps, r2_scale
from somabci.report.figures.style import (
    BLUE,
    GREEN,
    GREY,
    PAGE_WIDTH,
    RED,
    Drawing,
    by_panel,
    described,
    empty_panel,
    label_bands,
    new_figure,
    title_panel,
    trace_bars,
    trace_points,
)
from somabci.stats.people import SESSION_KEY
from somabci.study.results import Results

_LINE_STYLES = {"C3": (BLUE, "-"), "C4": (RED, "--")}

_COLOURS = (RED, GREEN, BLUE)
_MOST_WITH_BARS = 40  # beyond this many people, each selection is a sorted curve
_CHARACTERS_ACROSS = 100  # of tick labels, side by side
_NESTED: dict[str, Any] = {"marker": "o", "mfc": "w", "mec": "k", "mew": 0.5, "ls": "", "zorder": 4}


def draw_trial(results: Results) -> Drawing:
    study = results.plan.settings(MultiClassStudy)
    baselines = dict.fromkeys(entry.baseline or DEFAULT_BASELINE for entry in results.plan.sets)
    lanes = [
        *study.timeline.items(),
        *(("ERD/ERS baseline", baseline) for baseline in baselines),
        ("ERD/ERS of the burst", study.physiology.burst),
        ("Decoded as a control", study.tasks.control_window),
        ("Decoded and mapped", study.decoding.window),
    ]
    spans = [Span(lane, *span, seconds(span)) for lane, span in lanes if span]
    figure = new_figure(0.8 + 0.22 * len(spans), 6.0)
    axes = figure.subplots()
    axes.axvline(0, color=GREY, linewidth=0.6)
    if study.timeline:
        axes.axhline(len(study.timeline) - 0.5, color=GREY, linewidth=0.6, linestyle=":")
    return Drawing(figure, draw_timeline(axes, spans, "Time from the cue (s)"))


def draw_erd_curves(results: Results, arm: str) -> Drawing:
    window = results.plan.settings(MultiClassStudy).decoding.window
    classes = first_set(results.plan, arm).classes
    curves = results.table("erd_curves")
    curves = curves[curves["arm"] == arm]
    shape = (2, 2) if len(classes) == 4 else (-(-len(classes) // 3), 3)
    figure = new_figure(0.5 + 2.0 * shape[0])
    plotted = {}
    for index, (letter, name) in enumerate(zip(string.ascii_uppercase, classes, strict=False)):
        first = figure.axes[0] if index else None
        axes = figure.add_subplot(*shape, index + 1, sharey=first if len(curves) else None)
        plotted[letter] = own = curves[curves["class"] == name]
        title_panel(axes, letter, f"{name}, n = {max(own['n'], default=0):.0f}")
        if len(curves):
            _curves(axes, own, window)
        else:
            empty_panel(axes, "No trials at C3 or C4")
    lines = {
        line.get_label(): line
        for axes in figure.axes
        for line in axes.get_legend_handles_labels()[0]
    }
    if lines:
        figure.legend(handles=list(lines.values()), loc="outside lower center", ncols=2)
    return Drawing(figure, by_panel(plotted))


def _curves(axes: Axes, curves: pd.DataFrame, window: tuple[float, float]) -> None:
    axes.axvspan(*window, color="0.94", linewidth=0)
    axes.axhline(0, color=GREY, linewidth=0.5)
    axes.axvline(0, color=GREY, linewidth=0.5)
    for channel, own in curves.sort_values("time").groupby("channel"):
        colour, style = _LINE_STYLES[channel]
        time, erd, error = own["time"], own["erd"], own["se"].fillna(0)
        axes.fill_between(time, erd - error, erd + error, color=colour, alpha=0.2, linewidth=0)
        axes.plot(time, erd, style, color=colour, label=f"{channel}, {_reference(own)}")
    axes.set(xlabel="Time from the cue (s)", ylabel="ERD/ERS (%)", xmargin=0)


def _reference(curve: pd.DataFrame) -> str:
    if (curve["n_laplacian"] == curve["n"]).all():
        return "small Laplacian"
    if curve["n_laplacian"].any():
        return "small Laplacian where the cap has one"
    return "no Laplacian on this cap"


def draw_erd_maps(results: Results, arm: str) -> Drawing:
    settings = results.plan.settings(MultiClassStudy).physiology
    maps = results.table("erd_maps")
    maps = maps[maps["arm"] == arm]
    columns = [(name, maps["class"] == name) for name in first_set(results.plan, arm).classes]
    if settings.burst:
        columns.append(("Burst", maps["period"] == "burst"))
    scale = erd_scale(maps)
    figure = new_figure(0.3 + len(settings.bands) * (0.4 + (PAGE_WIDTH - 1.4) / len(columns)))
    grid = figure.subplots(len(settings.bands), len(columns), squeeze=False)
    plotted = {}
    for letter, row, band in zip(string.ascii_uppercase, grid, settings.bands, strict=False):
        in_band = maps["band"] == band
        plotted[letter] = maps[in_band]
        for axes, (title, in_column) in zip(row, columns, strict=True):
            draw_map(axes, maps[in_band & in_column], scale)
            axes.set_title(textwrap.fill(title, 16))
        title_panel(row[0], letter)
        row[0].set_ylabel("{}\n{:g}–{:g} Hz".format(readable_name(band), *settings.bands[band]))
    finish_maps(figure, list(grid.flat), maps, scale)
    return Drawing(figure, by_panel(plotted))


def draw_r2_maps(results: Results, arm: str, pairs: bool) -> Drawing:
    study, classes = results.plan.settings(MultiClassStudy), first_set(results.plan, arm).classes
    tasks: list[Task]
    if pairs:
        tasks = [task for task in all_tasks(classes) if len(task) == 2]
    else:
        tasks = [study.tasks.reference_task(classes, n) for n in range(3, len(classes) + 1)]
    maps = results.table("r2_maps")
    maps = maps[(maps["arm"] == arm) & (maps["band"] == next(iter(study.physiology.bands)))]
    plotted = {
        letter: maps[maps["task"] == task_name(task)]
        for letter, task in zip(string.ascii_uppercase, tasks, strict=False)
    }
    shown = pd.concat(plotted.values())
    scale = r2_scale(shown)
    n_rows, n_columns = -(-len(tasks) // 3), min(len(tasks), 3)
    figure = new_figure(0.4 + 1.95 * n_rows, 1.1 + 1.9 * n_columns)
    for index, (letter, task) in enumerate(zip(plotted, tasks, strict=True)):
        axes = figure.add_subplot(n_rows, n_columns, index + 1)
        draw_map(axes, plotted[letter], scale)
        title_panel(axes, letter, textwrap.fill(task_name(task), 24, break_on_hyphens=False))
    finish_maps(figure, list(figure.axes), shown, scale)
    return Drawing(figure, by_panel(plotted))


def draw_accuracy(results: Results, arm: str, size: int) -> Drawing:
    study, classes = results.plan.settings(MultiClassStudy), first_set(results.plan, arm).classes
    selections, summary, tasks = (
        table[(table["arm"] == arm) & (table["n_classes"] == size)]
        for table in map(results.table, ("selections", "selection_summary", "task_summary"))
    )
    selections = selections.merge(results.table("subjects")[SESSION_KEY])
    labels = _labels(study, classes, size)
    summary = summary.set_index("selection", drop=False).loc[list(labels)]
    with_tasks = size < len(classes)
    figure = new_figure(5.2 if with_tasks else 3.2)
    axes = figure.subplot_mosaic("AB;CC" if with_tasks else "AB", width_ratios=(7, 1))
    plotted = {"A": _people(axes["A"], selections, labels), "B": _means(axes["B"], summary)}
    title_panel(axes["A"], "A", f"{size_contrast(size)}, {people(summary['n'].max())}")
    title_panel(axes["B"], "B", "Mean")
    if with_tasks:
        plotted["C"] = _tasks(axes["C"], tasks, classes, summary["chance"].mean())
        title = f"Every task in {readable_name(study.tasks.fixed_band)}"
        title_panel(axes["C"], "C", title + _anova(results.table("statistics"), arm, size))
    for one in axes.values():
        one.set(ylim=(0, 103), ylabel="Accuracy (%)")
    axes["B"].set_ylabel("")
    handles, texts = axes["A"].get_legend_handles_labels()
    figure.legend(handles, texts, loc="outside lower center", ncols=3)
    return Drawing(figure, by_panel(plotted))


def _labels(study: MultiClassStudy, classes: Task, size: int) -> dict[str, str]:
    band = readable_name(study.tasks.fixed_band)
    if size < len(classes):
        return {
            "fixed": f"{task_name(study.tasks.reference_task(classes, size))}, {band}",
            "task": f"Best task, {band}",
            "task_and_band": "Best task and band",
        }
    control = {"control": f"Before the cue, {band}"} if study.tasks.control_window else {}
    return control | {"fixed": f"In the task, {band}", "band": "In the task, best band"}


def _people(axes: Axes, selections: pd.DataFrame, labels: dict[str, str]) -> pd.DataFrame:
    shown = selections[selections["selection"].isin(labels)]
    fixed = shown[shown["selection"] == "fixed"]
    places, width = np.arange(len(fixed)), 0.8 / len(labels)
    for index, (name, text) in enumerate(labels.items()):
        own, colour = shown[shown["selection"] == name], _COLOURS[index - len(labels)]
        nested = own["nested_accuracy"] if name != "fixed" else np.full(len(own), np.nan)
        note = "Nested" if index == len(labels) - 1 else None
        if len(places) <= _MOST_WITH_BARS:
            at = places + (index - (len(labels) - 1) / 2) * width
            axes.bar(at, own["accuracy"], width, color=colour, label=text)
            trace_bars(axes, at, own["accuracy"], width, own["person"], _texts(own, text))
            size = min(220 * width / len(places), 4)
            axes.plot(at, nested, markersize=size, label=note, **_NESTED)
        else:
            ranked = own.sort_values("accuracy", kind="stable")
            axes.plot(places, ranked["accuracy"].to_numpy(), color=colour, label=text)
            trace_points(axes, places, ranked["accuracy"], ranked["person"], _texts(ranked, text))
            axes.plot(places, np.sort(nested), color=colour, linestyle="--", label=note)
    if len(places) <= _MOST_WITH_BARS:
        crowded = len(places) * fixed["subject"].str.len().max() > _CHARACTERS_ACROSS
        axes.set_xticks(places, fixed["subject"], size=6, rotation=90 if crowded else 0)
        axes.set_xlabel("Person")
        chance = fixed["chance"].to_numpy()
    else:
        axes.set_xlabel("People, each curve in ascending order")
        chance = np.full(len(places), fixed["chance"].mean())
    edges = np.arange(len(places) + 1) - 0.5
    axes.stairs(chance, edges, baseline=None, color="k", ls=":", label="Chance level", zorder=3)
    axes.set_xlim(edges[0], edges[-1])
    columns = ["subject", "session", "selection", "task", "band", "accuracy", "nested_accuracy"]
    return shown[[*columns, "chance"]]


def _texts(rows: pd.DataFrame, selection: str) -> list[str]:
    values = {"accuracy": "accuracy", "nested_accuracy": "nested"}
    return [f"{selection}; {text}" for text in described(rows, values)]


def _means(axes: Axes, summary: pd.DataFrame) -> pd.DataFrame:
    places = np.arange(len(summary))
    errors = _errors(summary)
    axes.bar(places, summary["mean"], 0.85, yerr=errors, color=_COLOURS[-len(places) :])
    nested = summary["nested_mean"].where(summary["selection"] != "fixed")
    axes.plot(places, nested, markersize=4, **_NESTED)
    axes.axhline(summary["chance"].mean(), color="k", linestyle=":")
    axes.set_xticks(places, [f"{mean:.1f}" for mean in summary["mean"]], size=6)
    return summary[["selection", "n", "mean", "se", "nested_mean", "chance"]]


def _tasks(axes: Axes, tasks: pd.DataFrame, classes: Task, chance: float) -> pd.DataFrame:
    places = np.arange(len(tasks))
    axes.bar(places, tasks["mean"], 0.6, yerr=_errors(tasks), color="0.7")
    axes.axhline(chance, color="k", linestyle=":")
    members = {task_name(task): task for task in all_tasks(classes)}
    names = ["\n".join(members[name]) for name in tasks["task"]]
    if len(tasks) * max(map(len, classes)) > _CHARACTERS_ACROSS:
        numbers = {name: str(number) for number, name in enumerate(classes, 1)}
        names = ["".join(map(numbers.__getitem__, members[name])) for name in tasks["task"]]
        key = ", ".join(f"{number} {name}" for name, number in numbers.items())
        axes.set_xlabel(textwrap.fill(f"Classes: {key}", _CHARACTERS_ACROSS))
    axes.set_xticks(places, names, size=6.5)
    return tasks[["task", "n", "mean", "se"]]


def _errors(means: pd.DataFrame) -> pd.Series | None:
    """One person has no standard error."""
    return means["se"] if means["se"].notna().all() else None


def _anova(tests: pd.DataFrame, arm: str, size: int) -> str:
    own = tests[(tests["arm"] == arm) & (tests["contrast"] == size_contrast(size))]
    return "".join(
        f": F({test.df1:g}, {test.df2:g}) = {test.statistic:.2f}, {p_value(test.p)}"
        + (f"\n{p_value(test.p_corrected)} after Greenhouse-Geisser" if test.df1 > 1 else "")
        for test in own[own["test"] == "rm_anova"].itertuples()
    )


def draw_band_counts(results: Results, arm: str) -> Drawing:
    bands = results.plan.settings(MultiClassStudy).decoding.bands
    counts = results.table("band_counts")
    tasks = counts[counts["arm"] == arm].groupby("task", sort=False)
    figure = new_figure(0.9 + 1.15 * len(tasks), 5.0)
    grid = figure.subplots(len(tasks), sharex=True, sharey=True)
    label_bands(grid[-1], list(bands), bands)
    plotted = {}
    for letter, axes, (task, own) in zip(string.ascii_uppercase, grid, tasks, strict=False):
        axes.bar_label(axes.bar(range(len(own)), own["count"], 0.7, color=GREEN), fontsize=6.5)
        axes.set(ylabel="People", ymargin=0.2)
        axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
        title_panel(axes, letter, textwrap.fill(f"{task}, n = {own['count'].sum()}", 70))
        plotted[letter] = own
    return Drawing(figure, by_panel(plotted))
