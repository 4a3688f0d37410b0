"""What the standard grid of 108 analyses costs, in plain decodings of the same session."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from benchmarks.session import SETTINGS, make_session, timed
from somabci.analyses.two_class.accuracy.session import decode_session
from somabci.analyses.two_class.grid.session import decode_grid
from somabci.analyses.two_class.grid.settings import Sensitivity
from somabci.decoding.window_power import window_map

_LAPS = 3
_MOST_TIMES = 10
_Result = TypeVar("_Result")


def main() -> bool:
    """Print both costs; False if the grid costs too much, or its nested accuracy differs."""
    trials = make_session()
    session = (trials.runs, trials.classes, SETTINGS)
    grid = Sensitivity.model_validate("standard")
    plain_laps: list[float] = []
    grid_laps: list[float] = []
    for _ in range(_LAPS):  # in turns, so that a change in the machine's load meets both
        plain = _lap(plain_laps, lambda: decode_session(*session))
        rows = _lap(grid_laps, lambda: decode_grid(*session, grid))
    plain_seconds, grid_seconds = np.median([plain_laps, grid_laps], axis=1)
    own = {"window": "1 to 4", "channels": "all", "filter_pairs": 3, "split": "shuffled"}
    (nested,) = (
        row["accuracy"] for row in rows if (own | {"rule": "nested"}).items() <= row.items()
    )
    ratio = grid_seconds / plain_seconds
    print(f"CPU-s with filtering, median of {_LAPS}")
    print(f"Plain decoding: {plain_seconds:.2f}; nested accuracy {plain['nested_accuracy']:.2f} %")
    print(f"{len(rows)} analyses: {grid_seconds:.2f}; the same analysis in them {nested:.2f} %")
    print(f"Ratio: {ratio:.1f}× (at most {_MOST_TIMES}×)")
    return bool(ratio <= _MOST_TIMES and np.isclose(nested, plain["nested_accuracy"]))


def _lap(laps: list[float], work: Callable[[], _Result]) -> _Result:
    window_map.cache_clear()  # every lap pays for its set-up, as a session job does
    with timed(laps):
        return work()
