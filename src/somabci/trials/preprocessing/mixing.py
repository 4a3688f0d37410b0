"""MNE's operations on channels, applied to a run that stays on disk.

Each makes every channel a weighted sum of the others. MNE gives the weights, and they are applied
to whatever stretch is read, so memory does not grow with the length of a run.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import mne
import numpy as np

from somabci.common.arrays import Floats
from somabci.recordings.channels.names import positions, template
from somabci.recordings.recording import BLOCK, Recording
from somabci.trials.preprocessing.settings import HIGH_PASS

VOLTS = 1e-6  # in a µV
_LONGEST_STRETCH = 16 * BLOCK  # samples that are filtered at a time


def as_raw(samples: Floats, names: Sequence[str], sfreq: float, n_eog: int = 0) -> mne.io.RawArray:
    """From µV. The last `n_eog` channels are EOG, and the others get the template's positions."""
    n_eeg = len(names) - n_eog
    info = mne.create_info(list(names), sfreq, ["eeg"] * n_eeg + ["eog"] * n_eog)
    head = template().get_positions()
    landmarks = {name: head[name] for name in ("nasion", "lpa", "rpa")}
    sites = mne.channels.make_dig_montage(positions(names[:n_eeg]), **landmarks, coord_frame="head")
    raw = mne.io.RawArray(samples * VOLTS, info)
    return raw.set_montage(sites, on_missing="ignore").set_eeg_reference([])


def weights_of(
    operation: Callable[[mne.io.RawArray], mne.io.BaseRaw],
    names: Sequence[str],
    sfreq: float,
    n_eog: int = 0,
) -> tuple[Floats, Floats]:
    """The matrix and the offset that do to these channels what `operation` does."""
    probe = np.c_[np.zeros(len(names)), np.eye(len(names))]
    answer = operation(as_raw(probe, names, sfreq, n_eog)).get_data() / VOLTS
    return answer[:, 1:] - answer[:, :1], answer[:, 0]


def mixed(
    run: Recording,
    outputs: Sequence[str],
    inputs: Sequence[str],
    matrix: Floats,
    offset: Floats | None = None,
) -> Recording:
    """The run, with `outputs` replaced by `matrix` × `inputs` + `offset`."""
    written, used = ([run.channels.index(name) for name in own] for own in (outputs, inputs))
    shift = 0 if offset is None else offset[:, np.newaxis]

    def read(start: int, stop: int) -> Floats:
        samples = np.array(run.read(start, stop), float)
        with np.errstate(invalid="ignore"):
            samples[written] = matrix @ samples[used] + shift
        return samples

    return replace(run, read=read)


def without_drift(run: Recording, every: int = 1) -> Iterator[Floats]:
    """The run's samples above 1 Hz, a stretch at a time, without bad segments and NaN.

    Drift is far larger than the EEG, and would decide any fit alone.
    """
    for piece in run.pieces():
        usable = np.ones(piece.n_samples, bool)
        for first, length in piece.bad_segments().round().astype(int):
            usable[max(first, 0) : max(first + max(length, 1), 0)] = False
        edges = np.linspace(0, piece.n_samples, 2 + piece.n_samples // _LONGEST_STRETCH, dtype=int)
        for start, stop in pairwise(edges.tolist()):
            samples = np.array(piece.read(start, stop), float)
            is_finite = np.isfinite(samples).all(axis=0)
            if is_finite.sum() > 1:
                samples[:, ~is_finite] = samples[:, is_finite].mean(axis=1, keepdims=True)
                passed = mne.filter.filter_data(samples, run.sfreq, HIGH_PASS, None, method="iir")
                yield passed[:, is_finite & usable[start:stop]][:, ::every]
