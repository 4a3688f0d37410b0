"""A run's markers, from the file's annotations, its trigger channel or a table beside it."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from somabci.common.errors import UserError, suggest
from somabci.common.user_tables import UserTable
from somabci.common.wording import counted
from somabci.recordings.channels.tidy import find_channel
from somabci.recordings.markers.names import marker_key, marker_type, marks_bad_signal
from somabci.recordings.markers.tables import table_markers
from somabci.recordings.markers.triggers import NoTriggerError, are_whole, read_trigger
from somabci.recordings.recording import BAD_SEGMENT, JOIN, NO_SIGNAL, Marker, Recording

# EEGLAB's, MNE's and BrainVision's words for a break. A DC correction is a step in every channel.
_JOINS = re.compile(
    r"(Comment/)?((EDGE |BAD )?boundary|EDGE_join)|(New Segment|DC Correction)/.*", re.IGNORECASE
)
_SUMMED_TRIGGERS = ("STI 014", "STI101")  # in FIF, beside one channel for each of their bits


def from_table(recording: Recording, table: UserTable, column: str | None) -> Recording:
    """The table's markers in place of the file's, whose joins and bad segments stay."""
    kept = [marker for marker in recording.markers if _is_about_the_signal(marker)]
    rows = table_markers(table, recording, column)
    new = [marker for marker in rows if marker not in kept]
    notes = [*table.notes]
    if skipped := len(table.rows) - len(rows):
        notes.append(f"{counted(skipped, 'row')} of its event table without a time or a name.")
    if len(kept) < len(recording.markers):
        notes.append("its markers are taken from the table beside it, and not from the file.")
    return replace(recording, markers=(*kept, *new)).warn(*notes)


def from_named_trigger(path: Path, recording: Recording, name: str) -> Recording:
    if (channel := find_channel(recording, name)) is None:
        hint = suggest(name, recording.channels)
        raise UserError(f"{path}: has no trigger '{name}' ('reading.trigger'). {hint}")
    kept = [marker for marker in recording.markers if _is_about_the_signal(marker)]
    return _with_trigger(path, replace(recording, markers=tuple(kept)), channel)


def from_any_trigger(path: Path, recording: Recording) -> Recording:
    """The annotations, and the codes of the first trigger channel that has any."""
    for channel in sorted(recording.channels_of("stim"), key=lambda c: c not in _SUMMED_TRIGGERS):
        try:
            marked = _with_trigger(path, recording, channel)
        except NoTriggerError:
            recording = recording.warn(f"'{channel}' holds no codes, so gives no markers.")
            continue
        if len(marked.markers) > len(recording.markers):
            return marked
    return recording


def tidy_markers(recording: Recording) -> Recording:
    """In order, inside the run, and with every kind of break named JOIN."""
    markers, outside = [], 0
    named = (new for marker in recording.markers for new in _in_our_words(marker, recording.sfreq))
    for marker in sorted(named, key=lambda marker: marker.sample):
        if marker.name == JOIN:
            markers += [Marker(marker.sample, JOIN)] * (0 < marker.sample < recording.n_samples)
        elif 0 <= marker.sample < recording.n_samples:
            room = (recording.n_samples - marker.sample) / recording.sfreq
            markers.append(replace(marker, duration=min(max(0.0, marker.duration), room)))
        else:
            outside += marker.name != BAD_SEGMENT
    tidy = replace(recording, markers=tuple(markers))
    if outside:
        tidy = tidy.warn(f"{counted(outside, 'marker')} outside the recording: left out.")
    if joins := {marker.sample for marker in markers if marker.name == JOIN}:
        tidy = tidy.warn(f"{counted(len(joins), 'break')} in it: no filter or window crosses one.")
    if gaps := sum(NO_SIGNAL in marker.aliases for marker in markers):
        tidy = tidy.warn(f"{counted(gaps, 'stretch', 'stretches')} in it without signal.")
    if bad := sum(marks_bad_signal(marker.name) for marker in markers) - gaps:
        tidy = tidy.warn(f"{counted(bad, 'stretch', 'stretches')} marked bad in the file.")
    return tidy


def _in_our_words(marker: Marker, sfreq: float) -> list[Marker]:
    if _JOINS.fullmatch(marker.name):
        return [replace(marker, name=JOIN)]
    if not marks_bad_signal(marker.name):
        return [marker]
    end = marker.sample + round(min(max(0.0, marker.duration) * sfreq, 2**62))
    if marker.sample < 0 < end:
        marker = replace(marker, sample=0, duration=end / sfreq)
    if marker.name.endswith(NO_SIGNAL):
        gap = replace(marker, name=BAD_SEGMENT, aliases=(NO_SIGNAL,))
        return [Marker(marker.sample, JOIN), gap, Marker(end, JOIN)]
    return [marker]


def _is_about_the_signal(marker: Marker) -> bool:
    return marks_bad_signal(marker.name) or _JOINS.fullmatch(marker.name) is not None


def _with_trigger(path: Path, recording: Recording, channel: str) -> Recording:
    """Without the channel, and with those of its codes that the annotations do not repeat."""
    trace = recording.trace(recording.channels.index(channel))
    trace = np.nan_to_num(trace, copy=False, posinf=0, neginf=0)
    if np.abs(trace).max() > 7e5 and are_whole(trace / 1e6):
        trace /= 1e6  # the file took the codes for volts
    annotated = {marker_key(m.name) for m in recording.markers if marker_type(m.name) != "Response"}
    found, notes = read_trigger(
        path, channel, len(trace), lambda start, stop: trace[start:stop], recording.sfreq
    )
    new = (marker for marker in found if annotated.isdisjoint((marker.name, *marker.aliases)))
    others = [name for name in recording.channels if name != channel]
    return replace(recording.pick(others), markers=(*recording.markers, *new)).warn(*notes)
