"""MATLAB files: a continuous signal, several runs, or trials that are already cut."""

import math
from pathlib import Path

from somabci.common.errors import UserError
from somabci.common.wording import counted
from somabci.recordings.formats.cut_trials import end_to_end, mark_trials
from somabci.recordings.formats.mat_classes import read_classes
from somabci.recordings.formats.mat_content import Content, setting
from somabci.recordings.formats.mat_labels import read_labels
from somabci.recordings.formats.mat_markers import with_markers
from somabci.recordings.formats.mat_runs import split_runs
from somabci.recordings.formats.mat_signal import as_recording, find_axes, named_signal
from somabci.recordings.formats.mat_variables import count_objects, read_tree, variables_of
from somabci.recordings.reading import Reading
from somabci.recordings.recording import Recording

_OBJECTS = (
    "its MATLAB objects, such as strings and tables, cannot be read. If one is needed, save it "
    "with cellstr or table2array."
)


def read(path: Path, reading: Reading) -> Recording:
    tree = read_tree(path)
    objects = [_OBJECTS] * bool(count_objects(tree))
    notes = [*objects]
    try:
        if names := reading.variables.classes:
            parts = read_classes(Content(path, variables_of("", tree)), names, reading)
        else:
            runs, n_without = split_runs(path, tree, reading)
            if len(runs) > 1 and reading.variables.labels_file:
                raise UserError(
                    f"{path}: holds {len(runs)} runs, and labels from another file fit only one. "
                    f"Choose it under {setting('variables.signal', 'data.1.X')}."
                )
            parts = [_read_run(run, reading) for run in runs]
            notes += [f"holds {len(runs)} runs, which are laid end to end."] * (len(runs) > 1)
            notes += [f"{counted(n_without, 'run')} without cues: left out."] * bool(n_without)
    except UserError as error:
        raise UserError(" Note: ".join([str(error), *objects])) from None
    if len({(part.sfreq, part.channels) for part in parts}) > 1:
        raise UserError(
            f"{path}: its runs or classes differ in their channels or sampling rate. Choose one "
            f"under {setting('variables.signal', 'data.1.X')}."
        )
    return (end_to_end(parts) if len(parts) > 1 else parts[0]).warn(*notes)


def _read_run(content: Content, reading: Reading) -> Recording:
    signal = named_signal(
        content, reading.variables.signal or _largest(content), "variables.signal"
    )
    if len(signal.shape) == 2:
        axes = find_axes(content, signal.shape, None, reading)
        return with_markers(content, as_recording(content, signal, axes, reading), reading)
    labels = read_labels(content, reading.variables, signal.shape)
    axes = find_axes(content, signal.shape, len(labels), reading)
    return mark_trials(as_recording(content, signal, axes, reading), labels, reading.trial_start)


def _largest(content: Content) -> str:
    """The one array that is clearly the largest."""
    sizes = {key: math.prod(v.shape) for key, v in content.variables.items() if len(v.shape) > 1}
    large = [key for key, size in sizes.items() if 2 * size > max(sizes.values())]
    if len(large) != 1:
        advice = f"Name it under {setting('variables.signal', *large)}"
        if 0 < len(large) <= 8:
            advice += f". If each is a class, set {setting('variables.classes', ','.join(large))}"
        raise content.error("it is not clear which variable is the EEG", advice)
    return large[0]
