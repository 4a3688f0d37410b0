"""Rows of estimates with their intervals, which several figures share."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from somabci.common.wording import clipped

MEAN = ("mean", "ci_low", "ci_high")
BELOW_70 = ("below_70_share", "below_70_low", "below_70_high")


def interval_rows(
    axes: Axes, rows: pd.DataFrame, columns: tuple[str, str, str], colours: Sequence[str]
) -> None:
    """From the top down, each with its value above it. `columns` are the value and its ends."""
    values, lows, highs = rows[list(columns)].to_numpy(float).T
    places = np.arange(len(rows))
    axes.hlines(places, lows, highs, colours, lw=1.2)
    axes.scatter(values, places, 14, colours, zorder=3, clip_on=False)
    for place in places[np.isfinite(values)]:
        axes.annotate(
            f"{values[place]:z.1f}",
            (values[place], place),
            xytext=(0, 4),
            textcoords="offset points",
            ha="center",
            size=6,
            bbox={"color": "white", "pad": 0, "lw": 0},
            zorder=2.5,
        )
    label_rows(axes, [""] * len(rows))


def label_rows(axes: Axes, labels: Sequence[str]) -> None:
    axes.set_yticks(range(len(labels)), labels, size=6.5)
    axes.set_ylim(len(labels) - 0.5, -0.8)
    axes.tick_params(axis="y", length=0)


def shortened(name: str, width: int = 28) -> str:
    """Users' names may be of any length; the table beside the figure has them whole."""
    return clipped(name, width)
