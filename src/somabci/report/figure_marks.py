"""Where a figure's bars and points lie in its saved image, so that the report can name them."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from somabci.common.arrays import Floats
from somabci.report.marks import Mark


class _Traced(Artist):
    """Draws nothing. It travels with the figure until the layout is known."""

    def __init__(self, corners: Floats, persons: Iterable[str], texts: Iterable[str]) -> None:
        super().__init__()
        self.set(visible=False, in_layout=False)
        self.corners = corners  # marks × (one for a point, two for a bar) × (x, y)
        self.labels = list(zip(persons, texts, strict=True))


def trace_points(
    axes: Axes, x: ArrayLike, y: ArrayLike, persons: Iterable[str], texts: Iterable[str]
) -> None:
    axes.add_artist(_Traced(_places(x, y)[:, np.newaxis], persons, texts))


def trace_boxes(
    axes: Axes,
    x: tuple[ArrayLike, ArrayLike],
    y: tuple[ArrayLike, ArrayLike],
    persons: Iterable[str],
    texts: Iterable[str],
) -> None:
    """`x` and `y` each give the boxes' two edges."""
    corners = np.broadcast_arrays(*map(_places, x, y))
    axes.add_artist(_Traced(np.stack(corners, axis=1), persons, texts))


def trace_bars(
    axes: Axes,
    x: ArrayLike,
    heights: ArrayLike,
    width: float,
    persons: Iterable[str],
    texts: Iterable[str],
) -> None:
    middles = np.asarray(x, float)
    trace_boxes(axes, (middles - width / 2, middles + width / 2), (0, heights), persons, texts)


def described(
    rows: pd.DataFrame, values: Mapping[str, str], unit: str = " %", decimals: int = 1
) -> list[str]:
    """For each row: the named columns, after its set, session and band if the rows differ."""
    keys = [key for key in ("set", "session", "band") if key in rows and rows[key].nunique() > 1]
    if "band" in keys:
        rows = rows.assign(band=rows["band"].astype(object).str.replace("_", " "))
    return [
        ", ".join(
            [
                *(f"{key} {row[key]}" for key in keys if pd.notna(row[key])),
                *(f"{values[k]} {row[k]:z.{decimals}f}{unit}" for k in values if pd.notna(row[k])),
            ]
        )
        for row in rows[[*keys, *values]].to_dict("records")
    ]


def marks_of(figure: Figure) -> Iterator[Mark]:
    """Call this once the figure is laid out."""
    for axes in figure.axes:
        to_figure = axes.transData - figure.transFigure
        for traced in (one for one in axes.artists if isinstance(one, _Traced)):
            shares = to_figure.transform(traced.corners.reshape(-1, 2))
            places = (100 * shares * [1, -1] + [0, 100]).reshape(traced.corners.shape)
            for (person, text), own in zip(traced.labels, places, strict=True):
                if np.isfinite(own).all():
                    size = np.ptp(own, axis=0) if len(own) > 1 else ()
                    yield Mark(person, text, *np.round([*own.min(axis=0), *size], 3).tolist())


def _places(x: ArrayLike, y: ArrayLike) -> Floats:
    return np.column_stack(np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float)))
