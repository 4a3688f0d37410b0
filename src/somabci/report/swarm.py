"""The picture of a report's first screen: a dot for each person, in a row for each arm."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from somabci.report.chart_axis import Axis
from somabci.report.estimates import Estimate, mean_of
from somabci.report.marks import Mark

_COLUMN = 1.6  # percent of the width: dots closer than this are stacked
_GOLDEN_RATIO = (1 + 5**0.5) / 2
_STEP, _REACH = 14, 38  # percent of a lane's height: between dots, and from its middle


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


def _mixed(count: int) -> list[int]:
    """0 to count − 1 in an even, fixed disorder. In their order, stacked dots would slant."""
    return sorted(range(count), key=lambda index: index * _GOLDEN_RATIO % 1)
