"""Trials whose windows share samples, so that a tested trial is partly in the training data.

On noise, that raises the accuracy if neighbours are of one class, and lowers it if they alternate.
"""

from collections.abc import Mapping

import numpy as np

from somabci.common.arrays import Floats
from somabci.common.wording import counted, listed
from somabci.recordings.trials import Trials, window_samples

_HARMLESS = 5.0  # % of a window
_EFFECT = (
    "Training and test data then overlap, so the accuracy may be too high or too low. "
    "Check the events, or shorten 'decoding.window'."
)


def shared_percent(trials: Trials, window: tuple[float, float]) -> Floats:
    """For each trial, how much of its window lies in that of the trial before."""
    length = window_samples(window, trials.sfreq)[1]
    shared = np.maximum(length - np.diff(trials.cue), 0) * (np.diff(trials.run) == 0)
    return np.r_[0, 100 * shared / length]


def overlap_warnings(trials: Trials, shared: Floats) -> list[str]:
    if not len(close := np.flatnonzero(shared > _HARMLESS)):
        return []
    run = trials.runs[trials.run[close[0]]]
    return [
        f"{run.name}: {counted(len(close), 'trial')} with up to {shared.max():.0f} % of the window "
        f"in common with the trial before, first at {run.time_of(trials.cue[close[0]])}. {_EFFECT}"
    ]


def overlap_cautions(sessions: Mapping[str, float]) -> list[str]:
    """`sessions` gives the mean of `shared_percent`, under the name to print."""
    if not (found := {name: mean for name, mean in sessions.items() if mean > _HARMLESS}):
        return []
    return [
        f"Caution: neighbouring trials share up to {max(found.values()):.0f} % of the decoded "
        f"samples in {listed(list(found), most=3)}. {_EFFECT}"
    ]
