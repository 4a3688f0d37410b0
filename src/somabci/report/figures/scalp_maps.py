"""Scalp maps of values by channel, seen from above with the nose up."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.patheffects import withStroke
from mne.viz import plot_topomap

from somabci.common.arrays import Floats
from somabci.common.wording import listed
from somabci.physiology.band_power import HAND_AREAS
from somabci.recordings.channels.names import positions
from somabci.report.figures.style import GREY, empty_panel

_OUTLINE = ("Fpz", "T8", "Oz", "T7")
_RADIUS = 0.095  # of the head's outline, in MNE's metres
_FEWEST_TO_INTERPOLATE = 16  # with fewer channels, a surface over the whole head would be invented


@dataclass(frozen=True)
class Scale:
    """The colours that a figure's maps share."""

    column: str
    label: str
    colours: str
    low: float
    high: float
    chance: float | None = None


def erd_scale(maps: pd.DataFrame) -> Scale:
    """Power cannot fall by more than 100 %, so a larger rise does not stretch the scale."""
    limit = min(_largest(maps, "erd"), 100)
    return Scale("erd", "ERD/ERS (%)", "RdBu_r", -limit, limit)


def r2_scale(maps: pd.DataFrame) -> Scale:
    """Where the maps share a chance level, it is marked: a map at that level shows nothing."""
    levels = maps["chance"].astype(float)
    shared = levels.max() < 1.25 * levels.min()
    return Scale("r2", "R²", "viridis", 0, _largest(maps, "r2"), levels.mean() if shared else None)


def draw_map(axes: Axes, rows: pd.DataFrame, scale: Scale) -> None:
    """One map from rows of a maps table, with the number of people under it."""
    placed = rows[rows["placed"].astype(bool)]
    draw_values(
        axes, placed, scale, "No channel has a position" if len(rows) else "Nobody to average"
    )
    axes.set_xlabel(f"n = {max(placed['n_people'], default=0):.0f}", labelpad=0, fontsize=6.5)


def draw_values(
    axes: Axes, placed: pd.DataFrame, scale: Scale, if_empty: str = "No values"
) -> None:
    """One map from a row for each channel, all with a position."""
    if placed.empty:
        empty_panel(axes, if_empty)
    elif len(placed) < _FEWEST_TO_INTERPOLATE:
        _draw_discs(axes, placed, scale)
    else:
        _draw_surface(axes, placed, scale)
    axes.set(xlim=(-1.3 * _RADIUS, 1.3 * _RADIUS), ylim=(-1.3 * _RADIUS, 1.3 * _RADIUS), aspect=1)


def finish_maps(figure: Figure, axes: Sequence[Axes], maps: pd.DataFrame, scale: Scale) -> None:
    """Add the colour bar, and name the channels that are left off."""
    if maps["placed"].any():
        colours = ScalarMappable(Normalize(scale.low, scale.high), scale.colours)
        rows = len({one.get_subplotspec().rowspan for one in axes})  # type: ignore[union-attr]
        shrink = 0.7 if rows < 3 else 0.45
        extend = "max" if _largest(maps, scale.column) > scale.high else "neither"
        bar = figure.colorbar(colours, ax=axes, label=scale.label, shrink=shrink, extend=extend)
        if scale.chance and scale.chance < scale.high:
            bar.ax.axhline(scale.chance, color="w", linewidth=1.2)
            bar.set_label(f"{scale.label} (white line: chance)")
    if left_off := maps.loc[~maps["placed"].astype(bool), "channel"].unique().tolist():
        note = f"No known position, and left off: {listed(left_off)}."
        figure.supxlabel(textwrap.fill(note, round(18 * figure.get_figwidth())), size=6.5, c=GREY)


def flat_positions(channels: Sequence[str]) -> Floats:
    """Channels × 2, by angle from the vertex, with Fpz, T7, Oz and T8 near the outline."""
    centre, axes = _head_frame()
    known = positions(channels)
    x, y, z = axes @ (np.array([known[name] for name in channels]) - centre).T
    distance = _RADIUS * np.arctan2(np.hypot(x, y), z) / np.radians(100)
    direction = np.arctan2(y, x)
    return np.column_stack([distance * np.cos(direction), distance * np.sin(direction)])


@cache
def _head_frame() -> tuple[Floats, Floats]:
    """The centre of the 10-20 system's equator, and axes to the right, the nose and the vertex."""
    front, right, back, left = positions(_OUTLINE).values()
    axes = np.array([right - left, front - back, np.cross(right - left, front - back)])
    return (front + right + back + left) / 4, axes / np.linalg.norm(axes, axis=1, keepdims=True)


def _largest(maps: pd.DataFrame, column: str) -> float:
    return float(max(maps.loc[maps["placed"].astype(bool), column].abs(), default=0)) or 1.0


def _draw_surface(axes: Axes, rows: pd.DataFrame, scale: Scale) -> None:
    # Two names may share a position, which the interpolation cannot take.
    places = pd.DataFrame(flat_positions(rows["channel"].tolist()), columns=["x", "y"])
    sites = places.assign(value=rows[scale.column].to_numpy()).groupby(["x", "y"]).mean()
    plot_topomap(
        sites["value"].to_numpy(),
        sites.index.to_frame().to_numpy(),
        axes=axes,
        sphere=_RADIUS,
        cmap=scale.colours,
        vlim=(scale.low, scale.high),
        extrapolate="head",
        contours=0,
        res=96,
        show=False,
    )
    for line in axes.lines:
        line.set_linewidth(0.7)
    _mark_hand_areas(axes)
    for sensors in axes.collections:
        sensors.set(linewidth=0, sizes=[0.6], facecolor="k")


def _draw_discs(axes: Axes, rows: pd.DataFrame, scale: Scale) -> None:
    colours = ScalarMappable(Normalize(scale.low, scale.high), scale.colours)
    faces = colours.to_rgba(rows[scale.column].to_numpy())
    for (x, y), face in zip(flat_positions(rows["channel"].tolist()), faces, strict=True):
        axes.add_patch(Circle((x, y), 0.11 * _RADIUS, facecolor=face, edgecolor=GREY, lw=0.4))
    axes.add_patch(Circle((0, 0), _RADIUS, fill=False, lw=0.7))
    axes.plot(
        _RADIUS * np.array([-0.2, 0, 0.2]), _RADIUS * np.array([0.98, 1.15, 0.98]), "k", lw=0.7
    )
    axes.set(xticks=[], yticks=[], frame_on=False)
    for name, (x, y) in zip(HAND_AREAS, flat_positions(HAND_AREAS), strict=True):
        beside = x + np.sign(x) * 0.14 * _RADIUS
        if name in set(rows["channel"]):
            axes.text(beside, y, name, size=5.5, ha="left" if x > 0 else "right", va="center")


def _mark_hand_areas(axes: Axes) -> None:
    halo = [withStroke(linewidth=1.3, foreground="white")]
    for name, (x, y) in zip(HAND_AREAS, flat_positions(HAND_AREAS), strict=True):
        axes.plot(x, y, "o", markersize=2.6, color="k", markeredgecolor="w", markeredgewidth=0.5)
        axes.text(x, y + 0.1 * _RADIUS, name, size=5.5, ha="center", path_effects=halo)
