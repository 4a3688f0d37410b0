"""BioSemi's Status channel: 16 trigger inputs, and above them the state of the amplifier."""

from dataclasses import replace

import numpy as np

from somabci.common.arrays import Floats
from somabci.recordings.limits import check_markers
from somabci.recordings.recording import BAD_SEGMENT, JOIN, Marker, Recording
from somabci.recordings.stretches import stretches

_NEW_EPOCH = 0x01  # set when saving starts, and again after each pause
_CMS_IN_RANGE = 0x10  # without it the amplifier has lost its ground, and records no EEG
_SETTINGS = 0xAE  # speed and model, which no recording changes


def with_status(recording: Recording, row: int) -> Recording:
    """With its pauses and lost contact as markers, and only the trigger inputs in `row`."""
    state = (np.rint(recording.trace(row)) // 2**16 % 2**8).astype(np.uint8)
    markers = []
    if not ((state ^ state[0]) & _SETTINGS).any():  # else another maker's codes fill these bits
        markers = [Marker(start, JOIN) for start, _ in stretches(state & _NEW_EPOCH > 0)]
        lost = state & _CMS_IN_RANGE == 0
        # Other makers never set this bit.
        for start, stop in stretches(lost) if lost.mean() < 0.5 else ():
            markers.append(Marker(start, BAD_SEGMENT, (stop - start) / recording.sfreq))
    check_markers(recording.name, len(markers))

    def read(start: int, stop: int) -> Floats:
        block = recording.read(start, stop)
        block[row] = np.rint(block[row]) % 2**16
        return block

    return replace(recording, read=read, markers=(*recording.markers, *markers))
