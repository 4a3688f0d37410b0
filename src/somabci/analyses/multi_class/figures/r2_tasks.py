"""Figures 5 and 8 of a multi-class study: R² maps of every pair, or of the larger tasks."""

import string
import textwrap

import pandas as pd

from somabci.analyses.cued.settings import Task, all_tasks, task_name
from somabci.analyses.multi_class.contents import first_set
from somabci.analyses.multi_class.settings import MultiClassStudy
from somabci.report.figures.scalp_maps import draw_map, finish_maps, r2_scale
from somabci.report.figures.style import Drawing, by_panel, new_figure, title_panel
from somabci.study.results import Results


def draw(results: Results, arm: str, pairs: bool) -> Drawing:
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
