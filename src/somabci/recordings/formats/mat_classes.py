"""MATLAB files with a variable for each class, whose name becomes its trials' marker."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from somabci.common.wording import listed
from somabci.recordings.formats.cut_trials import mark_trials
from somabci.recordings.formats.mat_content import Content, last_name, setting
from somabci.recordings.formats.mat_markers import markers_of_trigger
from somabci.recordings.formats.mat_signal import as_recording, find_axes, named_signal
from somabci.recordings.reading import Reading
from somabci.recordings.recording import BAD_SEGMENT, JOIN, Marker, Recording

# Cho 2017 has two lists of bad trials. Each has a cell for each of these, and counts from 1.
_CHO_CLASSES = ("imagery_left", "imagery_right")
_CHO_LIST = re.compile(r"bad_trial_idx_(?:voltage|mi)(?:\.([12]))?$")


def read_classes(content: Content, names: Sequence[str], reading: Reading) -> list[Recording]:
    signals = [named_signal(content, name, "variables.classes") for name in names]
    labels = [last_name(name) for name in names]
    labels = labels if len(set(labels)) == len(labels) else list(names)
    notes = ["its classes are stored apart, so the order in which trials were recorded is lost."]
    lists = [name for name in content.variables if re.search("(?i)bad_?trial", name)]
    if lists and not (set(labels) <= set(_CHO_CLASSES) and all(map(_CHO_LIST.search, lists))):
        notes.append(f"the bad trials that it lists are not left out: {listed(lists, most=2)}.")
    parts = []
    for signal, label in zip(signals, labels, strict=True):
        axes = find_axes(content, signal.shape, None, reading)
        part = as_recording(content, signal, axes, reading).warn(*notes)
        if "trials" in axes:
            n_trials = signal.shape[axes.index("trials")]
            parts.append(mark_trials(part, [label] * n_trials, reading.trial_start))
        else:
            part = _with_cues(content, part, label, reading.trigger)
            parts.append(_with_bad_trials(content, part, label))
    return parts


def _with_cues(content: Content, part: Recording, label: str, trigger: str | None) -> Recording:
    fitting = content.numbers(part.n_samples)
    likely = [name for name in fitting if re.search("(?i)event|trig|stim|cue", last_name(name))]
    if trigger is None and len(likely) != 1:
        advice = f"Name the variable that marks them under {setting('trigger', *fitting)}"
        raise content.error(f"the cues of '{label}' were not found", advice)
    cues = [m.sample for m in markers_of_trigger(content, trigger or likely[0], part.n_samples)]
    markers = [Marker(cue, label) for cue in cues]
    length = part.n_samples // max(len(cues), 1)
    if len(cues) > 1 and length * len(cues) == part.n_samples and (np.diff(cues) == length).all():
        markers += [Marker(first, JOIN) for first in range(length, part.n_samples, length)]
    return replace(part, markers=tuple(markers))


def _with_bad_trials(content: Content, part: Recording, label: str) -> Recording:
    if label not in _CHO_CLASSES:
        return part
    cues = [marker.sample for marker in part.markers if marker.name == label]
    cell, numbers = _CHO_CLASSES.index(label), set()
    for name, variable in content.variables.items():
        if not (found := _CHO_LIST.search(name)) or found[1] not in (None, str(cell + 1)):
            continue
        is_one_cell = found[1] is not None  # cells of one size have become one array
        if is_one_cell or variable.shape[:1] == (2,):
            own = set(np.ravel(variable[()] if is_one_cell else variable[()][cell]).tolist())
            if own <= set(range(len(cues) + 1)):
                numbers |= own - {0}
                continue
        cause = f"'{name}' should list trials from 1 to {len(cues)} for each of two classes"
        raise content.error(cause, "Correct it, or remove it")
    seconds = part.n_samples // max(len(cues), 1) / part.sfreq
    bad = (Marker(cues[int(n) - 1] - cues[0], BAD_SEGMENT, seconds) for n in sorted(numbers))
    return replace(part, markers=(*part.markers, *bad))
