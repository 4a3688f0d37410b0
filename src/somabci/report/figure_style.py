"""The look that all figures share, and saving one with the numbers that it plots."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font_names

from somabci.common.storage import atomic
from somabci.common.wording import SIMULATED, readable_name

PAGE_WIDTH = 7.2  # inches: two journal columns
# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
PALETTE = ("#56B4E9", "#E69F00", "#CC79A7", "#0072B2", "#D55E00", "#F0E442", "#009E73", "#777777")
_FURTHER_COLOURS = ("#332288", "#999933", "#882255", "#CCCCCC")  # for studies with many sets
GREEN, BLUE, RED, GREY = "#009E73", "#0072B2", "#D55E00", "#555555"
# Matplotlib's own font has no Chinese, Japanese or Korean; these fill in where installed.
_FALLBACK_FONTS = {
    "Noto Sans CJK JP",
    "Noto Sans CJK SC",
    "Arial Unicode MS",
    "Droid Sans Fallback",
}
STYLE: dict[Any, Any] = {
    "font.family": ["DejaVu Sans", *sorted(_FALLBACK_FONTS & set(get_font_names()))],
    "font.size": 7.5,
    "axes.titlesize": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": f"cycler(color={PALETTE})",
    "lines.linewidth": 1,
    "legend.frameon": False,
    "legend.fontsize": 6.5,
    "errorbar.capsize": 2,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 250,
    "pdf.fonttype": 42,
    "svg.hashsalt": "somabci",
    "text.parse_math": False,  # a $ in a user's name is a dollar sign
}
# No dates, so that the same tables give the same files.
_METADATA: dict[str, Any] = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}


@dataclass(frozen=True)
class Drawing:
    figure: Figure
    plotted: pd.DataFrame


def new_figure(height: float, width: float = PAGE_WIDTH) -> Figure:
    return Figure(figsize=(width, height))


def colour(index: int) -> str:
    colours = (*PALETTE, *_FURTHER_COLOURS)
    return colours[index % len(colours)]


def title_panel(axes: Axes, letter: str, title: str = "") -> None:
    axes.set_title(title, loc="left")
    axes.annotate(
        letter,
        (0, 1),
        xycoords="axes fraction",
        xytext=(-16, 6),
        textcoords="offset points",
        fontsize=10,
        fontweight="bold",
    )


def empty_panel(axes: Axes, reason: str) -> None:
    axes.set(xticks=[], yticks=[])
    axes.spines[:].set_visible(False)
    text = textwrap.fill(reason, 26)
    axes.text(0.5, 0.5, text, ha="center", va="center", color=GREY, transform=axes.transAxes)


def stars(p: float, alpha: float = 0.05) -> str:
    if not p < alpha:
        return "n.s."
    return "*" * (1 + int(p < 0.01) + int(p < 0.001))


def bracket(axes: Axes, left: float, right: float, height: float, text: str) -> None:
    """A significance mark between two bars, in data coordinates of an axis in percent."""
    axes.plot([left, left, right, right], [height - 1, height, height, height - 1], "k", lw=0.6)
    axes.text((left + right) / 2, height + 0.2, text, ha="center", va="bottom", fontsize=6.5)


def by_panel(frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The panels' numbers as one table."""
    joined = pd.concat(frames, names=["panel", None])
    return joined.reset_index("panel").reset_index(drop=True)


def save(figure: Figure, stem: Path, simulated: bool) -> None:
    if simulated:
        width, height = figure.get_size_inches()
        notice = textwrap.fill(SIMULATED, round(17 * width))
        strip = 0.16 * (1 + notice.count("\n")) / height
        figure.set_layout_engine("constrained", rect=(0, 0, 1, 1 - strip))
        figure.text(0.5, 1 - strip / 2, notice, ha="center", va="center", color=RED, size=7)
    for extension, metadata in _METADATA.items():
        with atomic(stem.with_name(f"{stem.name}.{extension}")) as scratch:
            figure.savefig(scratch, format=extension, metadata=metadata)
        figure.set_layout_engine("none")  # laid out once; the other formats keep it


def bar_floor(values: pd.Series) -> int:
    """Where an axis of bars starts: at 0, or at a step of 20 below the lowest value."""
    return int(min(0, 20 * (values.min() // 20)))


def label_bands(
    axes: Axes,
    names: list[str],
    edges: dict[str, tuple[float, float]],
    scores: str = "Accuracy (%)",
) -> None:
    spans = {name: f"\n{low:g}–{high:g}" for name, (low, high) in edges.items()}
    labels = [readable_name(name).replace(" ", "\n") + spans.get(name, "") for name in names]
    axes.set_xticks(range(len(names)), labels, size=6.5)
    axes.set(xlabel="Band (Hz)", ylabel=scores)
