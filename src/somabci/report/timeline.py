"""A protocol's timeline: one lane a kind of event, and a bar for each time that it is on."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import pandas as pd
from matplotlib.axes import Axes

from somabci.report.figure_style import colour


@dataclass(frozen=True)
class Span:
    lane: str
    start: float
    stop: float
    text: str = ""  # written after the bar


def draw_timeline(axes: Axes, spans: Sequence[Span], time_label: str) -> pd.DataFrame:
    """Lanes run downwards in order of first appearance. Returns the spans as a table."""
    lanes = list(dict.fromkeys(span.lane for span in spans))
    for row, lane in enumerate(lanes):
        bars = [(span.start, span.stop - span.start) for span in spans if span.lane == lane]
        # The edge keeps a pulse of a few milliseconds visible.
        axes.broken_barh(bars, (row - 0.3, 0.6), color=colour(row), linewidth=0.4)
    for span in filter(lambda span: span.text, spans):
        axes.annotate(
            span.text,
            (span.stop, lanes.index(span.lane)),
            xytext=(3, 0),
            textcoords="offset points",
            va="center",
            fontsize=6.5,
        )
    axes.set_yticks(range(len(lanes)), lanes)
    axes.set(xlabel=time_label, ylim=(len(lanes) - 0.4, -0.6), axisbelow=True)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x", color="0.9", linewidth=0.5)
    return pd.DataFrame(map(asdict, spans))
