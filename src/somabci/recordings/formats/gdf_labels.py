"""The classes that BCI Competition IV hid from its GDF files, from the MATLAB file with them."""

from dataclasses import replace
from pathlib import Path

from somabci.common.errors import UserError
from somabci.common.wording import counted
from somabci.recordings.formats.mat_content import Content, setting
from somabci.recordings.formats.mat_labels import read_labels
from somabci.recordings.reading import Variables
from somabci.recordings.recording import Recording

_UNKNOWN_CUE = "783"
_CUE_OF_CLASS = {str(number): str(768 + number) for number in range(1, 13)}
_CUES = {_UNKNOWN_CUE, *_CUE_OF_CLASS.values()}


def with_hidden_classes(path: Path, recording: Recording, stated: Variables) -> Recording:
    """Class 1 becomes the cue 769, as in the runs that show their classes."""
    markers = list(recording.markers)
    cues = [index for index, marker in enumerate(markers) if marker.name in _CUES]
    hidden = [index for index in cues if markers[index].name == _UNKNOWN_CUE]
    if not hidden:
        return recording
    if not stated.labels_file:
        return recording.warn(
            f"{counted(len(hidden), 'cue')} of unknown class ({_UNKNOWN_CUE}). If a MATLAB file "
            f"has the classes, name it under {setting('variables.labels_file', '{name}.mat')}."
        )
    labels = read_labels(Content(path, {}), stated, {len(cues), len(hidden)})
    if len(labels) not in (len(cues), len(hidden)):
        raise _of_another_run(path, f"it has {len(cues)} cues, and there are {len(labels)} labels")
    for index, label in zip(cues if len(labels) == len(cues) else hidden, labels, strict=True):
        name = _CUE_OF_CLASS.get(label, label)
        if markers[index].name not in (_UNKNOWN_CUE, name):
            time = recording.time_of(markers[index].sample)
            raise _of_another_run(path, f"its cue at {time} is {markers[index].name}, not {name}")
        markers[index] = replace(markers[index], name=name)
    return replace(recording, markers=tuple(markers))


def _of_another_run(path: Path, evidence: str) -> UserError:
    return UserError(
        f"{path}: does not fit its labels' file: {evidence}. "
        "Correct 'reading.variables.labels_file'."
    )
