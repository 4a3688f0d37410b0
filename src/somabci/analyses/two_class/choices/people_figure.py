"""A map of people × analyses: who is under 70 %, and who only in some analyses."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.image import AxesImage

from somabci.analyses.two_class.choices.grid_people import by_person, in_every_session
from somabci.common.wording import counted, people
from somabci.report.figures.parts import shortened
from somabci.report.figures.style import BLUE, RED, Drawing, described, new_figure, trace_boxes
from somabci.stats.groups import USABLE
from somabci.study.results import Results

_EDGES = np.array([0, 50, 60, 70, 80, 90, 100])
_COLOURS = ListedColormap(["#D55E00", "#EC9A55", "#F9D9B8", "#B5D5EE", "#56A0D3", "#005A94"])
_MOST_NAMED = 40  # people; more names would overlap


def draw(results: Results) -> Drawing:
    grid, spans = (
        in_every_session(results.table("sensitivity")),
        results.table("sensitivity_people"),
    )
    arms = spans.groupby("arm", sort=False)
    heights = [np.clip(0.1 * len(rows), 0.8, 0.1 * _MOST_NAMED) for _, rows in arms]
    figure = new_figure(sum(heights) + 0.5 * len(arms) + 0.5)
    panels = figure.subplots(
        len(arms), 2, squeeze=False, sharey="row", width_ratios=(3, 1), height_ratios=heights
    )
    for (left, right), (arm, rows), height in zip(panels, arms, heights, strict=True):
        wide = by_person(grid[grid["arm"] == arm])
        order = wide.mean(axis=1).sort_values(ascending=False, kind="stable").index
        image = _map(left, wide.loc[order])
        _spans(right, rows.set_index("person").loc[order], height)
        _trace((left, right), rows.set_index("person").loc[order])
        crossing = f"{rows['crosses_70'].sum()} of {people(len(rows))} on both sides of the line"
        left.set_title(f"{shortened(str(arm))}: {crossing}", loc="left")
    bar = figure.colorbar(
        image,
        ax=panels[:, 0],
        location="bottom",
        shrink=0.5,
        aspect=30,
        pad=0.01,
        fraction=0.12 / sum(heights),
    )
    bar.set_ticks(_EDGES.tolist(), labels=list(map(str, _EDGES)))
    bar.set_label("Accuracy (%)")
    return Drawing(figure, spans)


def _trace(panels: tuple[Axes, Axes], rows: pd.DataFrame) -> None:
    places = np.arange(len(rows))
    texts = described(rows, {name: name for name in ("lowest", "median", "highest")})
    for axes in panels:
        trace_boxes(axes, axes.get_xlim(), (places - 0.5, places + 0.5), rows.index, texts)


def _map(axes: Axes, wide: pd.DataFrame) -> AxesImage:
    values = wide.to_numpy()[:, np.argsort(wide.mean().to_numpy(), kind="stable")]
    norm = BoundaryNorm(_EDGES - 1e-6, _COLOURS.N, clip=True)  # 70 % itself is not under 70 %
    image = axes.imshow(values, _COLOURS, norm, aspect="auto", interpolation="nearest")
    axes.set(xticks=[], yticks=[], xlabel=counted(wide.shape[1], "analysis", "analyses"))
    axes.spines[:].set_visible(False)
    if len(wide) <= _MOST_NAMED:
        short = wide.index.str.partition("/", expand=False).str[2]
        names = [shortened(name, 18) for name in (short if short.is_unique else wide.index)]
        axes.set_yticks(range(len(wide)), names, size=6)
    axes.tick_params(length=0)
    return image


def _spans(axes: Axes, rows: pd.DataFrame, height: float) -> None:
    colours = np.select([rows["crosses_70"], rows["analyses_below_70"] > 0], ["#999999", RED], BLUE)
    places, width = np.arange(len(rows)), min(2.5, 80 * height / len(rows))
    axes.hlines(places, rows["lowest"], rows["highest"], colours.tolist(), lw=width)
    axes.scatter(rows["median"], places, 2 * width, "black", lw=0, zorder=3)
    axes.axvline(USABLE, color="black", ls="--", lw=0.6)
    axes.set(xlim=(min(30, rows["lowest"].min() - 2), 101), xlabel="Range and median (%)")
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0)
