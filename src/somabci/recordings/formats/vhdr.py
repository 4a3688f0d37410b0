"""Users' BrainVision files, read by MNE once their three parts are found and whole."""

import re
from dataclasses import replace
from pathlib import Path

import mne

from somabci.recordings import limits
from somabci.recordings.companions import brainvision_part
from somabci.recordings.formats.binary import count_frames, header_text
from somabci.recordings.formats.from_mne import as_markers, from_mne
from somabci.recordings.reading import Reading
from somabci.recordings.recording import Recording

_WIDTHS = {"INT_16": 2, "INT_32": 4, "IEEE_FLOAT_32": 4}


def read(path: Path, reading: Reading) -> Recording:
    samples, markers = (_part(path, key) for key in ("DataFile", "MarkerFile"))
    if samples is None:
        raise limits.damaged(path, "it names no DataFile")
    _check_sizes(path, samples)
    overrides = {"data_fname": samples.absolute(), "marker_fname": False}
    recording = from_mne(
        path, "BrainVision", lambda: mne.io.read_raw_brainvision(path, overrides=overrides)
    )
    if markers is None:
        return recording
    # Read apart from the samples, since MNE would drop those that lie past a truncated end.
    with limits.library_errors(markers, "BrainVision markers"), mne.use_log_level("error"):
        notes = mne.read_annotations(markers, sfreq=recording.sfreq)
        return replace(recording, markers=as_markers(markers, notes, recording.sfreq))


def _part(header: Path, key: str) -> Path | None:
    name, part = brainvision_part(header, key)
    if name and not part:
        raise limits.missing_part(header, name)
    if part and not part.stat().st_size:
        raise limits.truncated(part, "it is empty")
    return part


def _check_sizes(header: Path, samples: Path) -> None:
    pairs = re.findall(r"(?m)^(\w+) *= *(\S{1,18})", header_text(header))
    fields = {key.lower(): value for key, value in reversed(pairs)}
    if not fields.get("numberofchannels", "").isdecimal():
        raise limits.damaged(header, "it gives no NumberOfChannels")
    limits.check_channels(header, n_channels := int(fields["numberofchannels"]))
    if fields.get("dataformat") == "BINARY" and fields.get("binaryformat") in _WIDTHS:
        frame_bytes = n_channels * _WIDTHS[fields["binaryformat"]]
        count_frames(samples, 0, frame_bytes)
        if fields.get("datapoints", "").isdecimal():
            limits.check_whole(samples, frame_bytes * int(fields["datapoints"]))
