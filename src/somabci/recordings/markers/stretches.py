"""Stretches of a run that a file marks, or that hold no signal."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from somabci.common.arrays import Mask
from somabci.recordings.channels.kinds import kind_by_name
from somabci.recordings.markers.names import marks_bad_signal
from somabci.recordings.recording import Marker, Recording

_MOSTLY = 0.9  # of the run


def stretches(inside: Mask) -> list[tuple[int, int]]:
    """The start and stop of each."""
    edges = np.flatnonzero(np.diff(inside, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def with_channel_markers(
    recording: Recording, markers: Iterable[tuple[Marker, Iterable[int]]]
) -> Recording:
    """Add markers, each with the rows of the channels that it is about, or none for all.

    A bad stretch counts only in an EEG channel. One as long as the run marks its channel as bad.
    """
    kept, kinds = list(recording.markers), list(recording.kinds)
    eeg = {
        row
        for row, name in enumerate(recording.channels)
        if kinds[row] == "eeg" and not kind_by_name(name)
    }
    for marker, about in markers:
        rows = {row for row in about if 0 <= row < len(kinds)}
        if not rows or not marks_bad_signal(marker.name):
            kept.append(marker)
        elif marker.duration * recording.sfreq >= _MOSTLY * recording.n_samples:
            kinds = ["bad" if row in rows & eeg else kind for row, kind in enumerate(kinds)]
        elif rows & eeg:
            kept.append(marker)
    return replace(recording, markers=tuple(kept), kinds=tuple(kinds))
