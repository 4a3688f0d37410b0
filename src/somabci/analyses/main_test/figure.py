"""Each person's course over sessions, with their arm's means and the model's line."""

import math
from collections.abc import Sequence
from string import ascii_uppercase

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from somabci.analyses.main_test.contents import MODEL_MEANS, Measure
from somabci.analyses.main_test.tables import leading_measure, with_design
from somabci.report.figures.parts import shortened
from somabci.report.figures.style import (
    Drawing,
    by_panel,
    colour,
    described,
    new_figure,
    title_panel,
    trace_points,
)
from somabci.stats.fixed_effects import PLACE
from somabci.study.results import Results
from somabci.study.session_order import session_order

_ACROSS, _MOST_TICKS = 3, 12


def draw_courses(results: Results, measures: Sequence[Measure]) -> Drawing:
    plan, sessions = results.plan, results.table("sessions")
    measure = leading_measure(sessions, measures)
    sessions = with_design(plan, sessions).dropna(subset=measure.column)
    tests, means = results.table("statistics"), results.table(MODEL_MEANS)
    tests = tests[(tests["test"] == "trend") & (tests["contrast"] == measure.column)]
    # The model of all arms comes last.
    means = means[means["measure"] == measure.column].drop_duplicates("arm", keep="last")
    lines = tests.merge(means, on="arm")
    n_columns = min(len(plan.arms), _ACROSS)
    n_rows = math.ceil(len(plan.arms) / n_columns)
    figure = new_figure(2.8 * n_rows) if n_columns > 1 else new_figure(3, 4.5)
    grid = figure.subplots(n_rows, n_columns, sharey=True, squeeze=False)
    labels, plotted = session_order(plan).labels, {}
    for index, (axes, arm) in enumerate(zip(grid.flat, plan.arms, strict=False)):
        own, letter = sessions[sessions["arm"] == arm], ascii_uppercase[index % 26]
        _people(axes, own, measure, colour(index))
        slope = _model_line(axes, lines[lines["arm"] == arm], own[PLACE], measure)
        title_panel(axes, letter, f"{shortened(arm, 24)}, n = {own['person'].nunique()}\n{slope}")
        _label_sessions(axes, labels)
        plotted[letter] = own[["arm", "set", "subject", "session", PLACE, measure.column]]
    for axes in grid.flat[len(plan.arms) :]:
        axes.set_visible(False)
    for axes in grid[:, 0]:
        noun = measure.noun[0].upper() + measure.noun[1:]
        axes.set_ylabel(f"{noun} (%)" if measure.unit else noun)
    return Drawing(figure, by_panel(plotted))


def _people(axes: Axes, sessions: pd.DataFrame, measure: Measure, fill: str) -> None:
    places, values = sessions[PLACE], sessions[measure.column]
    courses = sessions.sort_values(PLACE).groupby(["set", "person"])[[PLACE, measure.column]]
    paths = [own.to_numpy(float) for _, own in courses]
    alpha = float(np.clip(10 / max(len(paths), 1), 0.1, 0.6))
    axes.add_collection(LineCollection(paths, colors=fill, lw=0.6, alpha=alpha))
    axes.scatter(places, values, 4, fill, alpha=alpha, lw=0)
    decimals = 3 if measure.is_fraction else 1
    texts = described(sessions, {measure.column: measure.noun}, measure.unit, decimals)
    trace_points(axes, places, values, sessions["person"], texts)
    by_place = values.groupby(places)
    means, errors = by_place.mean(), by_place.sem().fillna(0)
    axes.errorbar(means.index, means, errors, fmt="o", ms=4, mfc=fill, color="k", lw=0.8, zorder=4)


def _model_line(axes: Axes, line: pd.DataFrame, places: pd.Series, measure: Measure) -> str:
    """Returns the slope as text."""
    for row in line.itertuples():
        ends = np.array([places.min(), places.max()])
        axes.plot(ends, row.mean + row.effect * (ends - row.place), "k", lw=1.4, zorder=3)
        layout = "+z.4f" if measure.is_fraction else "+z.2f"
        text = f"{row.effect:{layout}} a session [{row.ci_low:{layout}}, {row.ci_high:{layout}}]"
        return text.replace("-", "−")
    return "No trend is tested"


def _label_sessions(axes: Axes, labels: list[str]) -> None:
    step = math.ceil(len(labels) / _MOST_TICKS)
    shown = [shortened(label, 12) for label in labels[::step]]
    is_crowded = len(shown) * max(map(len, shown)) > 30
    turned = {"rotation": 45, "ha": "right"} if is_crowded else {}
    axes.set_xticks(range(1, len(labels) + 1, step), shown, **turned)  # type: ignore[arg-type]
    axes.set(xlabel="Session", xlim=(0.6, len(labels) + 0.4))
