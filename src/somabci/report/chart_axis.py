"""An axis of a chart that the page draws itself. Places are in percent, so it fits any width."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

_MOST_STEPS = 7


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
