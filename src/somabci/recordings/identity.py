"""Recognising a recording that is given twice, which would put one trial in training and test."""

import hashlib
from collections.abc import Sequence

import numpy as np

from somabci.recordings.recording import Recording

_SAMPLES_COMPARED = 256  # after each of a few cues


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
