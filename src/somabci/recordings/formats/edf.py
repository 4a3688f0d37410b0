"""EDF and BDF. MNE resamples the EEG to the fastest channel, and closes the pauses of EDF+D."""

from dataclasses import replace
from pathlib import Path

from somabci.common.errors import UserError
from somabci.common.wording import listed
from somabci.recordings import limits
from somabci.recordings.formats.biosemi import with_status
from somabci.recordings.formats.edf_annotations import place_annotations, read_annotations
from somabci.recordings.formats.edf_header import EdfHeader, read_header
from somabci.recordings.formats.record_channels import from_records
from somabci.recordings.neuracle_parts import data_files, event_file
from somabci.recordings.reading import Reading
from somabci.recordings.recording import Marker, Recording
from somabci.recordings.stretches import with_channel_markers

_SAME_START = 2  # seconds


def read(path: Path, reading: Reading) -> Recording:
    header = read_header(path)
    records, text = header.records, header.text_signals
    indices = [index for index in range(len(records.signals)) if index not in text]
    if not indices:
        raise UserError(f"{path}: holds only annotations. Give the file with the signals.")
    if not 0 < records.seconds < 1e8:
        raise limits.damaged(path, "its header gives records of no length")
    recording = from_records(records, indices, reading)
    limits.check_sfreq(path, recording.sfreq)
    markers = place_annotations(header, *read_annotations(header), recording.sfreq)
    recording = with_channel_markers(recording, (_with_rows(m, recording) for m in markers))
    labels = [label.lower() for label in recording.channels]
    if "status" in labels and records.signals[0].width == 3:
        recording = with_status(recording, labels.index("status"))
    if events := event_file(path):
        recording = _with_event_file(recording, header, events)
    if records.count != header.stated_count:
        cut = " Its last record is cut off and is left out." * (path.stat().st_size > records.end)
        return recording.warn(
            f"its header was not closed, so its length is taken from its size.{cut}"
        )
    return recording


def _with_rows(marker: Marker, recording: Recording) -> tuple[Marker, list[int]]:
    """EDF+ ties an annotation to a channel by `@@` and its label."""
    text, _, label = marker.name.rpartition("@@")
    if text and label in recording.channels:
        return replace(marker, name=text), [recording.channels.index(label)]
    return marker, []


def _with_event_file(recording: Recording, header: EdfHeader, events: Path) -> Recording:
    """Neuracle times its events from the start of the first data file, through any pauses."""
    path, event_header = header.records.path, read_header(events)
    others = {file: read_header(file).started for file in data_files(events) if file != path}
    times = [time for time in (header.started, *others.values()) if time]
    if others and len(set(times)) <= len(others):
        raise UserError(
            f"{path}: shares {events.name} with {listed([str(file) for file in others])}, but "
            "their start times do not tell their order. Put each in a folder with its own events."
        )
    late = (header.started - min(times)).total_seconds() if header.started else 0
    markers = [
        Marker(round((onset - late) * recording.sfreq), text, duration)
        for onset, duration, text in read_annotations(event_header)[0]
    ]
    if others:
        names = listed([str(file.relative_to(events.parent)) for file in others])
        recording = recording.warn(f"the rest of this recording is in {names}: each is a run.")
        markers = [marker for marker in markers if 0 <= marker.sample < recording.n_samples]
    apart = (
        (event_header.started - min(times)).total_seconds() if times and event_header.started else 0
    )
    if abs(apart) > _SAME_START:
        recording = recording.warn(
            f"its start time is {abs(apart):g} s from that of {events.name}, whose markers are "
            "used. Check that both files are of one recording."
        )
    own = {(marker.sample, marker.name) for marker in recording.markers}
    new = [marker for marker in markers if (marker.sample, marker.name) not in own]
    return replace(recording, markers=(*recording.markers, *new))
