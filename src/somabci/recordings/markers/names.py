"""What markers' names mean: which spellings are one marker, and which mark stretches as bad."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from somabci.common.arrays import Mask
from somabci.recordings.channels.kinds import kind_by_name
from somabci.recordings.recording import Marker, Recording

# 1, 01, 1.0, and BrainVision's "S  1" with or without its type.
_CODE = re.compile(r"(?:(?:Stimulus/)?S ?)?([-+]?\d{1,18})(?:\.0*)?", re.ASCII)
_BRAINVISION_TYPE = re.compile(r"(?:Stimulus|Response|Comment)/(?=.)")
# BAD_blink, bad jaw and BrainVision's Bad Interval, but not badminton.
_BAD = re.compile(r"(?:Comment/)?(?:BAD|[Bb]ad(?![a-z]))")

_MOSTLY = 0.9  # of the run


def marker_key(name: str | int) -> str:
    """One spelling for all that mean the same: `1`, `01`, `1.0`, `S  1` and `Stimulus/S  1`."""
    text = " ".join(unicodedata.normalize("NFC", str(name)).split())
    while kind := _BRAINVISION_TYPE.match(text):
        text = text[kind.end() :].strip()
    code = _CODE.fullmatch(text)
    return str(int(code[1])) if code else text


def marker_type(name: str) -> str:
    """BrainVision's type, where the spelling shows one. Each type has its own codes."""
    if "Response/" in name:
        return "Response"
    if re.search(r"Stimulus/|(^|/)S *\d+$", name.strip()):
        return "Stimulus"
    return "Comment" if name.startswith("Comment/") else ""


def marks_bad_signal(name: str) -> bool:
    return _BAD.match(name) is not None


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
