"""Recognising signal that is given twice, which would put one trial in training and test."""

import hashlib
from collections import Counter
from collections.abc import Sequence

import numpy as np

from somabci.common.arrays import Floats
from somabci.common.errors import UserError
from somabci.recordings.recording import Recording
from somabci.recordings.trials import Trials

_SAMPLES_COMPARED = 256  # after each of a few cues
# In log power. Another format's rounding stays below it, and two real trials are far above it.
_SAME_POWER = 2e-3
_FEWEST_POWERS = 4  # with fewer bands × channels, two trials agree by chance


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
