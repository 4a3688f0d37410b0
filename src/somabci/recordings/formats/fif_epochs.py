"""MNE's epochs, laid end to end. Each has one marker: the event that it was cut around."""

import itertools
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np

from somabci.common.arrays import Floats
from somabci.common.errors import UserError
from somabci.recordings import limits
from somabci.recordings.fif_parts import outline
from somabci.recordings.formats.cut_trials import mark_trials
from somabci.recordings.formats.from_mne import from_mne
from somabci.recordings.reading import Reading
from somabci.recordings.recording import JOIN, Recording

_WHAT = "a FIF file of epochs"


def read_epochs(parts: list[Path], reading: Reading) -> Recording:
    path = parts[0]
    for part, following in itertools.pairwise(parts):
        if (link := outline(part).next) and link.name not in ("", following.name):
            raise UserError(f"{following}: was saved as {link.name}. Give it that name again.")
    with limits.library_errors(path, _WHAT):
        epochs = mne.read_epochs(path, proj=False, preload=False, verbose="error")
    if not len(epochs):
        raise UserError(f"{path}: holds no epochs. Save them again with less strict rejection.")
    recording = _samples(path, epochs)
    if not reading.trigger:  # a trigger repeats the events of epochs that overlap
        recording = recording.pick(
            [name for name in recording.channels if name not in recording.channels_of("stim")]
        )
    start = float(epochs.tmin) if reading.trial_start is None else reading.trial_start
    if start * recording.sfreq >= 0.5:
        raise UserError(
            f"{path}: its epochs begin {start:g} s after their events. Cut them from 0 s or "
            "earlier, or add --reading trial_start=0 to count windows from their first sample."
        )
    names = {code: name for name, code in epochs.event_id.items()}
    codes = epochs.events[:, 2].tolist()
    labels = [names.get(code, str(code)) for code in codes]
    code_of = dict(zip(labels, map(str, codes), strict=True))
    recording = mark_trials(recording, labels, start)
    markers = (
        marker if marker.name == JOIN else replace(marker, aliases=(code_of[marker.name],))
        for marker in recording.markers
    )
    return replace(recording, markers=tuple(markers))


def _samples(path: Path, epochs: mne.BaseEpochs) -> Recording:
    length, n_channels = len(epochs.times), len(epochs.ch_names)
    # A run of one sample of 1 gives the channels, their kinds and their factors to µV.
    ones = from_mne(path, _WHAT, lambda: mne.io.RawArray(np.ones((n_channels, 1)), epochs.info))
    scale = ones.read(0, 1)

    def read(start: int, stop: int) -> Floats:
        first = min(start // length, len(epochs) - 1)
        chosen = slice(first, max(-(-stop // length), first + 1))
        with limits.library_errors(path, _WHAT):
            block = epochs.get_data(picks=np.arange(n_channels), item=chosen, verbose="error")
        return np.hstack(list(block))[:, start - first * length : stop - first * length] * scale

    return replace(ones, n_samples=len(epochs) * length, read=read)
