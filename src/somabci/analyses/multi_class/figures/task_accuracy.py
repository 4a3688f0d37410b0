"""Figures 4, 6 and 7 of a multi-class study: accuracy with one number of classes."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from somabci.analyses.cued.settings import Task, all_tasks, size_contrast, task_name
from somabci.analyses.multi_class.contents import first_set
from somabci.analyses.multi_class.settings import MultiClassStudy
from somabci.common.wording import p_value, people, readable_name
from somabci.report.figures.style import (
    BLUE,
    GREEN,
    RED,
    Drawing,
    by_panel,
    described,
    new_figure,
    title_panel,
    trace_bars,
    trace_points,
)
from somabci.stats.people import SESSION_KEY
from somabci.study.results import Results

_COLOURS = (RED, GREEN, BLUE)
_MOST_WITH_BARS = 40  # beyond this many people, each selection is a sorted curve
_CHARACTERS_ACROSS = 100  # of tick labels, side by side
_NESTED: dict[str, Any] = {"marker": "o", "mfc": "w", "mec": "k", "mew": 0.5, "ls": "", "zorder": 4}


def draw(results: Results, arm: str, size: int) -> Drawing:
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
