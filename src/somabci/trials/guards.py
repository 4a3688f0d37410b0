"""Guards against signal that is in both training and test data: copies, and overlapping windows.

On noise, overlap raises the accuracy if neighbours are of one class, and lowers it if they
alternate.
"""

import hashlib
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from somabci.common.arrays import Floats
from somabci.common.errors import UserError
from somabci.common.wording import counted, listed
from somabci.recordings.recording import Recording
from somabci.trials.finding import Trials

_HARMLESS = 5.0  # % of a window
_EFFECT = (
    "Training and test data then overlap, so the accuracy may be too high or too low. "
    "Check the events, or shorten 'decoding.window'."
)

_SAMPLES_COMPARED = 256  # after each of a few cues
# In log power. Another format's rounding stays below it, and two real trials are far above it.
_SAME_POWER = 2e-3
_FEWEST_POWERS = 4  # with fewer bands × channels, two trials agree by chance


def shared_percent(trials: Trials) -> Floats:
    """For each trial, how much of its window lies in that of the trial before."""
    shared = np.maximum(trials.length - np.diff(trials.cue), 0) * (np.diff(trials.run) == 0)
    return np.r_[0, 100 * shared / trials.length]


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


def trial_cautions(qualities: Mapping[str, Mapping[str, Any]]) -> list[str]:
    """`qualities` gives what each session's result holds under `quality`, by the name to print."""
    return overlap_cautions({name: own["overlap"] for name, own in qualities.items()})


def refuse_same_runs(runs: Sequence[Recording], classes: Sequence[str]) -> None:
    identities = [signal_identity(run, classes) for run in runs]
    if twice := [run for n, run in enumerate(runs) if identities[n] in identities[:n]]:
        raise UserError(f"{twice[0].name}: the same recording is given twice. Give each run once.")


def signal_identity(run: Recording, classes: Sequence[str]) -> str:
    """Equal for two files with the same signal at the same cues, whatever their headers say.

    One file may serve two sets through different cues.
    """
    cues = [marker.sample for marker in run.markers if not classes or marker.name in classes]
    signal = hashlib.sha256(repr(cues or (run.name, classes)).encode())
    for start in cues[:: max(1, len(cues) // 3)]:
        if 0 <= start < run.n_samples:
            block = run.read(start, min(start + _SAMPLES_COMPARED, run.n_samples))
            signal.update(np.ascontiguousarray(block, np.float32).data)
    return signal.hexdigest()


def refuse_repeated_trials(trials: Trials, power: Floats) -> None:
    """Two files of a session hold the same trials: one is an export or a part of the other.

    `power` has each trial's power in every band and channel.
    """
    power = power.reshape(len(power), -1)
    typical = np.median(power, axis=0)
    power = power[:, typical > 1e-12 * typical.max()]  # a flat channel holds rounding errors only
    live = np.flatnonzero((power > 0).all(axis=1))
    if trials.n_runs < 2 or power.shape[1] < _FEWEST_POWERS:
        return
    logs = np.log(power[live])
    files = np.array([run.name for run in trials.runs])[trials.run[live]]
    means = logs.mean(axis=1)
    copies: dict[tuple[str, str], int] = Counter()
    for trial, file in enumerate(files.tolist()):
        near = np.flatnonzero(abs(means[:trial] - means[trial]) < _SAME_POWER)
        same = near[(abs(logs[near] - logs[trial]) < _SAME_POWER).all(axis=1)]
        for earlier in sorted(set(files[same].tolist()) - {file}):
            copies[file, earlier] += 1
    for (file, earlier), count in copies.items():
        if count > 1:
            raise UserError(
                f"{file}: holds {count} trials that {earlier} holds too, so they would be in both "
                "training and test data. Give each stretch of the recording once."
            )
