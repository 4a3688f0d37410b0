"""Nexstim's eXimia (.nxe): 64 fixed channels at 1450 Hz, without a header."""

from dataclasses import replace
from pathlib import Path

import mne
import numpy as np

from somabci.recordings import limits
from somabci.recordings.formats.headers import count_frames
from somabci.recordings.formats.through_mne.opening import open_with, scaled
from somabci.recordings.markers.stretches import stretches
from somabci.recordings.recording import Marker, Recording
from somabci.recordings.settings import Reading

_FRAME_BYTES = 128
_PULSE = 10  # on MNE's scale, where the input's range ends at 50


def read_eximia(path: Path, reading: Reading) -> Recording:
    """The triggers are analogue. Each pulse is a marker with its input's name."""
    count_frames(path, 0, _FRAME_BYTES)
    recording, _ = open_with(path, "an eXimia recording", mne.io.read_raw_eximia)
    triggers, markers = recording.channels_of("stim"), []
    for name in triggers:
        trace = recording.trace(recording.channels.index(name))
        pulses = stretches(np.abs(trace - np.median(trace)) > _PULSE)
        markers += [Marker(start, name) for start, _ in pulses]
        limits.check_markers(path, len(markers))
    signals = recording.pick([name for name in recording.channels if name not in triggers])
    # MNE gives µV and calls them volts.
    return scaled(replace(signals, markers=tuple(markers)), [1e-6] * len(signals.channels))
