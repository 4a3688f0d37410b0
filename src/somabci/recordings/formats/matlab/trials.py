"""MATLAB trials that are already cut, with the time axis that FieldTrip and others store beside."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from somabci.common.arrays import Floats
from somabci.common.errors import UserError
from somabci.recordings import limits
from somabci.recordings.formats.cut_trials import end_to_end, mark_trials
from somabci.recordings.formats.matlab.signal import (
    Content,
    as_recording,
    fieldtrip_fields,
    last_name,
    time_axes,
)
from somabci.recordings.formats.matlab.variables import is_text
from somabci.recordings.recording import Recording
from somabci.recordings.settings import Reading


def unequal_trials(content: Content, name: str) -> list[str]:
    """FieldTrip's trials if they differ in length, so that each is a variable of its own."""
    names = (f"{name}.{number}" for number in itertools.count(1))
    found = list(itertools.takewhile(content.variables.__contains__, names))
    return found if fieldtrip_fields(content, name) else []


def with_label_columns(content: Content) -> Content:
    """FieldTrip's trialinfo may have several columns. Each can be named, as in trialinfo.2."""
    columns = {
        f"{name}.{number}": column
        for name, table in content.variables.items()
        if last_name(name) == "trialinfo" and len(table.shape) == 2 and table.shape[1] <= 64
        for number, column in enumerate(table[()].T, 1)
    }
    return replace(content, variables=content.variables | columns)


def with_trials(
    content: Content, name: str, recording: Recording, labels: Sequence[str], reading: Reading
) -> Recording:
    """`recording` has the trials of the variable `name`, which are of one length."""
    length = recording.n_samples // len(labels)
    starts = _starts(content, name, (len(labels), length), recording, reading)
    if len(set(starts)) == 1:
        return mark_trials(recording, labels, starts[0])
    trials = [_one_trial(recording, number * length, length) for number in range(len(labels))]
    return _one_by_one(trials, labels, starts)


def read_unequal_trials(
    content: Content, names: Sequence[str], labels: Sequence[str], reading: Reading
) -> Recording:
    limits.check_markers(content.path, len(names))
    if len(labels) != len(names):
        cause = f"it has {len(names)} trials, but {len(labels)} labels"
        raise content.error(cause, "Correct 'reading.variables'")
    stem = names[0].rpartition(".")[0]
    signal = np.atleast_2d(content.variables[names[0]][()])
    if is_text(signal) or signal.ndim > 2:
        raise limits.damaged(content.path, f"'{names[0]}' is no matrix of numbers")
    first = as_recording(content, stem, signal, ["channels", "samples"], reading)
    trials, starts = [], []
    for name in names:
        samples = np.atleast_2d(content.variables[name][()])
        if is_text(samples) or samples.shape[:-1] != (len(first.channels),):
            raise limits.damaged(content.path, f"'{name}' does not have a row for each channel")
        trials.append(_in_memory(first, samples.astype(float)))
        starts += _starts(content, name, (1, samples.shape[1]), first, reading)
    return _one_by_one(trials, labels, starts)


def _in_memory(like: Recording, samples: Floats) -> Recording:
    return replace(
        like, n_samples=samples.shape[1], read=lambda start, stop: samples[:, start:stop]
    )


def _one_trial(recording: Recording, first: int, length: int) -> Recording:
    def read(start: int, stop: int) -> Floats:
        return recording.read(first + start, first + stop)

    return replace(recording, n_samples=length, read=read)


def _one_by_one(
    trials: Sequence[Recording], labels: Sequence[str], starts: Sequence[float | None]
) -> Recording:
    marked = [
        replace(mark_trials(trial, [label], start), warnings=trial.warnings)
        for trial, label, start in zip(trials, labels, starts, strict=True)
    ]
    return end_to_end(marked).warn(f"stored as {len(trials)} trials, which span different times.")


def _starts(
    content: Content, name: str, shape: tuple[int, int], recording: Recording, reading: Reading
) -> list[float | None]:
    """The time of each trial's first sample, from its cue. None where nothing states it."""
    n_trials, sfreq = shape[0], recording.sfreq
    if reading.trial_start is not None:
        return [reading.trial_start] * n_trials
    for times in time_axes(content, name, *shape):
        step = float(times[0, -1] - times[0, 0]) / (shape[1] - 1)
        # In seconds, milliseconds or samples. The rate that the user corrects may not fit them.
        is_seconds = abs(step * sfreq - 1) < 0.01 or fieldtrip_fields(content, name)
        if not (is_seconds or abs(step * sfreq / 1000 - 1) < 0.01 or step == 1):
            continue
        firsts = np.rint(np.broadcast_to(times[:, 0], n_trials) / step)
        if (firsts <= 0).all():
            return (firsts / sfreq).tolist()
        if fieldtrip_fields(content, name) and (firsts > 1).any():  # others count from anywhere
            raise UserError(
                f"{content.path}: by their time axis, its trials begin up to "
                f"{firsts.max() / sfreq:g} s after their cues. Cut them from 0 s or earlier, or "
                "add --reading trial_start=0 to count windows from their first sample."
            )
    return [None] * n_trials
