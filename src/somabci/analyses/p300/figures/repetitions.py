"""Each arm's accuracy and bit rate by repetitions, and each person's single-trial accuracy."""

from somabci.analyses.p300.figures.panels import (
    draw_curves,
    guessing_line,
    legend_above,
    person_bars,
    verdicts,
)
from somabci.analyses.p300.statistics import along
from somabci.report.figures.style import Drawing, by_panel, new_figure, title_panel
from somabci.study.results import Results

_SINGLE = "single_trial_accuracy"


def draw(results: Results) -> Drawing:
    sessions, curves = results.table("sessions"), along(results.table("curves"))
    figure = new_figure(4.6)
    axes = figure.subplot_mosaic([["accuracy", "itr"], ["people", "people"]])
    plotted = {
        f"A, {measure}": draw_curves(axes[measure], curves, "arm", measure)
        for measure in ("accuracy", "itr")
    }
    guessing_line(axes["accuracy"], sessions)
    axes["itr"].legend()
    mark = verdicts(results).get((" - ".join(results.plan.arms), _SINGLE), "")
    plotted["B"] = person_bars(axes["people"], sessions, "arm", _SINGLE, mark)
    legend_above(axes["people"])
    title_panel(axes["accuracy"], "A", "By repetitions")
    title_panel(axes["people"], "B", "Single trials" + (f" (between arms: {mark})" if mark else ""))
    return Drawing(figure, by_panel(plotted))
