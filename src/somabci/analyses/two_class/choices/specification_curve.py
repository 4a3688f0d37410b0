"""A specification curve: the results of all analyses in order, above the choices of each."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from somabci.analyses.two_class.choices.grid_settings import SETTINGS
from somabci.analyses.two_class.choices.grid_wording import choice_label
from somabci.report.figures.style import BLUE, GREY, RED

CURVE_HEIGHT = 1.3  # inches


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
