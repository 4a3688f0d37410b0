"""One run as MOABB gives it → a FIF file with its signal, cues, bad segments and breaks."""

from pathlib import Path
from typing import Any

import mne
import numpy as np

from somabci.common.arrays import Floats, Ints
from somabci.recordings.markers.names import marks_bad_signal

_BREAK = "EDGE boundary"
_SHORTEST_FILLER = 10  # samples that are exactly zero on every EEG channel


def save_run(path: Path, raw: mne.io.BaseRaw, dataset: Any) -> tuple[str, ...]:
    """Returns the names of the cues that the run has. Nothing about the person is saved."""
    kinds = np.array(raw.get_channel_types())
    rows = np.flatnonzero(kinds != "stim")  # MOABB has made cues of its codes
    samples = raw.get_data(picks=rows)
    samples *= dataset.unit_factor / 1e6  # to volts
    names = [raw.ch_names[row] for row in rows]
    info = mne.create_info(names, raw.info["sfreq"], kinds[rows].tolist())
    info["bads"] = [name for name in raw.info["bads"] if name in names]
    marks = _marks(raw, dataset)
    edges = filler_edges(samples, kinds[rows] == "eeg")
    marks += [(edge / raw.info["sfreq"], 0.0, _BREAK) for edge in edges.tolist()]
    plain = mne.io.RawArray(samples, info)
    if marks:
        plain.set_annotations(mne.Annotations(*zip(*marks, strict=True)))
    plain.save(path)
    return tuple(sorted({name for _, _, name in marks if name in dataset.event_id}))


def _marks(raw: mne.io.BaseRaw, dataset: Any) -> list[tuple[float, float, str]]:
    notes = raw.annotations
    length = dataset.interval[1] - dataset.interval[0]
    marks = []
    for onset, duration, name in zip(notes.onset, notes.duration, notes.description, strict=True):
        start = float(onset - raw.first_time)
        # MNE moves a cue that lies before the run to its first sample, and shortens it.
        is_moved = start <= 0 and duration < length - 1 / raw.info["sfreq"]
        if name == "bnci_artifact":
            marks.append((start, duration, "BAD_artifact"))
        elif (name in dataset.event_id and not is_moved) or marks_bad_signal(name):
            marks.append((start, duration, str(name)))
    return marks


def filler_edges(samples: Floats, is_eeg: Any) -> Ints:
    """Where the zeros begin and end with which MOABB joins cut trials into one run.

    Zeros at the ends alone join nothing, and a recording may well have them.
    """
    is_zero = np.full(samples.shape[1], is_eeg.any())
    for row in np.flatnonzero(is_eeg):
        is_zero &= samples[row] == 0
    spans = np.flatnonzero(np.diff(is_zero, prepend=False, append=False)).reshape(-1, 2)
    spans = spans[spans[:, 1] - spans[:, 0] >= _SHORTEST_FILLER]
    inside = (spans > 0) & (spans < len(is_zero))
    return spans[inside] if inside.all(axis=1).any() else spans[:0, 0]
