"""What the time course and the learning curve share: a line a person, and the mean over people."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from somabci.common.wording import people
from somabci.report.figures.parts import shortened
from somabci.report.figures.style import BLUE, GREY, PAGE_WIDTH, new_figure, trace_points

CURVE_COLUMNS = {
    "accuracy": "CSP-LDA's accuracy in 'decoder_band', %",
    "guessing": "The accuracy of always naming the larger class, %",
    "n": "People, each with the mean of their sessions",
    "mean": "Mean accuracy, %",
    "ci_low": "Lower end of its 95 % interval",
    "ci_high": "Upper end of its 95 % interval",
}


def by_person(rows: pd.DataFrame, along: str, measure: str = "accuracy") -> pd.DataFrame:
    """People × the values of the column `along`. A person has the mean of their sessions."""
    return rows.groupby(["person", along])[measure].mean().unstack().dropna(how="all")


def arm_panels(n_arms: int) -> tuple[Figure, Iterator[Axes]]:
    """In two columns."""
    n_rows, n_columns = -(-n_arms // 2), min(n_arms, 2)
    figure = new_figure(0.2 + 2.4 * n_rows, PAGE_WIDTH if n_arms > 1 else 4.6)
    panels = figure.subplots(n_rows, n_columns, squeeze=False).ravel()
    for spare in panels[n_arms:]:
        spare.remove()
    return figure, iter(panels[:n_arms])


def draw_curves(axes: Axes, arm: str, wide: pd.DataFrame, means: pd.DataFrame, along: str) -> None:
    """`wide` is from `by_person`, and `means` has a row for each place on the axis."""
    strength = min(0.45, max(0.06, 5 / len(wide)))
    axes.plot(wide.columns, wide.T, ".-", color=GREY, lw=0.5, ms=2, mew=0, alpha=strength)
    points = wide.stack().dropna()
    persons, places = (points.index.get_level_values(level) for level in (0, 1))
    trace_points(axes, places, points, persons, (f"{value:.1f} %" for value in points))
    x = means[along]
    axes.fill_between(x, means["ci_low"], means["ci_high"], color=BLUE, alpha=0.25, lw=0, zorder=3)
    axes.plot(x, means["mean"], "o-", color=BLUE, lw=1.6, ms=2.5, zorder=4)
    axes.axhline(means["guessing"].mean(), color="black", ls="--", lw=0.6, zorder=3)
    axes.set_title(f"{shortened(arm)}, {people(len(wide))}", loc="left")
    axes.set(ylabel="Accuracy (%)", ylim=(0, 102))
