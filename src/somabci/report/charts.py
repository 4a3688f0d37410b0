"""What the page draws itself: charts that fit any width, and estimates with their intervals."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from somabci.report.marks import Mark
from somabci.stats.intervals import mean_interval, wilson

_MOST_STEPS = 7
_COLUMN = 1.6  # percent of the width: dots closer than this are stacked
_GOLDEN_RATIO = (1 + 5**0.5) / 2
_STEP, _REACH = 14, 38  # percent of a lane's height: between dots, and from its middle


@dataclass(frozen=True)
class Axis:
    title: str
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]
    names: bool = False  # its ticks are words, which may take several lines

    @classmethod
    def around(cls, title: str, values: Iterable[float]) -> Self:
        """From a round number below the values to one above them."""
        finite = [value for value in values if math.isfinite(value)] or [0]
        low, high = min(finite), max(finite)
        if high - low < 1e-9:
            low, high = low - 1, high + 1
        power = 10 ** math.floor(math.log10((high - low) / _MOST_STEPS))
        step = next(n * power for n in (1, 2, 5, 10) if (high - low) / (n * power) <= _MOST_STEPS)
        steps = range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)
        ticks = [(n * step, f"{n * step:g}".replace("-", "−")) for n in steps]
        return cls(title, ticks[0][0], ticks[-1][0], ticks)

    @classmethod
    def of_names(cls, title: str, names: Sequence[str]) -> Self:
        """The names stand at 0, 1, 2 and so on."""
        return cls(title, -0.5, len(names) - 0.5, list(enumerate(names)), names=True)

    def place(self, value: float) -> float:
        share = (value - self.low) / (self.high - self.low)
        return round(100 * min(max(share, 0), 1), 2)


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


@dataclass(frozen=True)
class Lane:
    series: str  # lanes of one series share a colour
    values: pd.Series  # by person


@dataclass(frozen=True)
class SwarmRow:
    label: str
    lanes: Sequence[Lane]
    chance: float | None = None


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float = math.nan
    high: float = math.nan
    decimals: int = 1


@dataclass(frozen=True)
class Swarm:
    title: str  # of the axis
    rows: Sequence[SwarmRow]
    limits: tuple[float, float] = (0, 100)  # of the scale
    unit: str = " %"
    decimals: int = 1
    lines: Mapping[str, float] = field(default_factory=dict)  # through all rows

    @cached_property
    def axis(self) -> Axis:
        lanes = [lane for row in self.rows for lane in row.lanes]
        lowest = [end for lane in lanes for end in (lane.values.min(), self.mean(lane).low)]
        chance = [row.chance for row in self.rows if row.chance is not None]
        return Axis.around(self.title, [*lowest, *chance, *self.lines.values(), self.limits[1]])

    @cached_property
    def series(self) -> list[str]:
        return list(dict.fromkeys(lane.series for row in self.rows for lane in row.lanes))

    def mean(self, lane: Lane) -> Estimate:
        return mean_of(lane.values, self.limits)

    def marks(self, row: SwarmRow, lane: Lane) -> list[Mark]:
        """From the lowest to the highest, which is the order of the arrow keys."""
        columns = defaultdict(list)
        for person, value in lane.values.dropna().sort_values(kind="stable").items():
            columns[self.axis.place(value) // _COLUMN].append((str(person), value))
        step = min(_STEP, 2 * _REACH / max(map(len, columns.values()), default=1))
        return [
            Mark(
                person,
                f"{row.label}, {lane.series} {value:z.{self.decimals}f}{self.unit}",
                self.axis.place(value),
                round(50 + step * (slot - (len(column) - 1) / 2), 1),
            )
            for column in columns.values()
            for slot, (person, value) in zip(_mixed(len(column)), column, strict=True)
        ]


@dataclass(frozen=True)
class Lacking:
    """Stands where an estimate cannot be had."""

    reason: str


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


def _mixed(count: int) -> list[int]:
    """0 to count − 1 in an even, fixed disorder. In their order, stacked dots would slant."""
    return sorted(range(count), key=lambda index: index * _GOLDEN_RATIO % 1)


def mean_of(
    values: pd.Series, limits: tuple[float, float] = (0, 100), decimals: int = 1
) -> Estimate:
    """The interval is cut at the `limits` of the scale."""
    known = values.dropna().to_numpy(float)
    if not known.size:
        return Estimate(math.nan)
    low, high = np.clip(mean_interval(known), *limits)
    return Estimate(known.mean(), low, high, decimals)


def share_of(flags: pd.Series) -> Estimate:
    """In percent."""
    if flags.empty:
        return Estimate(math.nan)
    return Estimate(100 * flags.mean(), *wilson(int(flags.sum()), len(flags)))
