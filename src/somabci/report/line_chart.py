"""Lines or dots over two axes, which the page draws itself so that each can be named."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from somabci.report.chart_axis import Axis


@dataclass(frozen=True)
class Line:
    name: str
    x: Sequence[float]
    y: Sequence[float]
    colour: int | None = None  # None is grey, and not in the legend
    joined: bool = True
    dots: Sequence[str] = ()  # what to say of each point; without it, only the line is drawn


@dataclass(frozen=True)
class LineChart:
    title: str
    x: Axis
    y: Axis
    lines: Sequence[Line]
    levels: Mapping[str, float] = field(default_factory=dict)  # horizontal lines
    note: str = ""

    def places(self, line: Line) -> list[tuple[int, float, float]]:
        """Each point that has a value: its index, and its percent from the left and the top."""
        return [
            (index, self.x.place(x), round(100 - self.y.place(y), 1))
            for index, (x, y) in enumerate(zip(line.x, line.y, strict=True))
            if math.isfinite(y)
        ]


def line_chart(
    title: str,
    x: Axis | str,
    y: str,
    lines: Sequence[Line],
    levels: Mapping[str, float] | None = None,
    note: str = "",
    reach: Sequence[float] = (),
) -> LineChart:
    """With axes that hold all the lines. The vertical one also holds the values in `reach`."""
    levels = levels or {}
    if isinstance(x, str):
        x = Axis.around(x, (value for line in lines for value in line.x))
    heights = [*(value for line in lines for value in line.y), *levels.values(), *reach]
    return LineChart(title, x, Axis.around(y, heights), lines, levels, note)
