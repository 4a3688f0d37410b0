"""EEGLAB's events as markers, with its boundaries and the epochs that were marked as rejected."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from somabci.common.wording import counted
from somabci.recordings import limits
from somabci.recordings.formats.mat_variables import (
    as_records,
    is_text,
    number_of,
    text_in,
    variables_of,
)
from somabci.recordings.recording import BAD_SEGMENT, JOIN, Marker, Recording

_REJECTIONS = ("rejmanual", "rejthresh", "rejconst", "rejjp", "rejkurt", "rejfreq", "rejglobal")
EVENT_FIELDS = (
    *("event", "type", "latency", "sample", "duration", "code", "urevent"),
    *("xmin", "reject", *_REJECTIONS),
)
_BOUNDARIES = ("boundary", "-99")  # the second is for files whose types are numbers, as in ERPLAB


class _Event(NamedTuple):
    marker: Marker
    source: float  # its number in the continuous data, or NaN


def with_events(recording: Recording, eeg: dict[str, Any]) -> Recording:
    events, notes = _events(recording, eeg)
    return replace(recording, markers=tuple(event.marker for event in events)).warn(*notes)


def with_epochs(recording: Recording, eeg: dict[str, Any], length: int) -> Recording:
    events, notes = _events(recording, eeg)
    sfreq, start = recording.sfreq, number_of(eeg.get("xmin"))
    zero = round(-start * sfreq) if abs(start) < 1e6 else 0
    firsts = range(0, recording.n_samples, length)
    markers = [Marker(first, JOIN) for first in firsts[1:]]
    markers += _each_once(events, length, zero)
    markers += [
        Marker(firsts[number], BAD_SEGMENT, length / sfreq)
        for number in _rejected(eeg.get("reject"), len(firsts))
    ]
    span = f"from {-zero / sfreq:g} to {(length - zero) / sfreq:g} s"
    marked = replace(recording, markers=tuple(markers))
    return marked.warn(f"stored as {len(firsts)} trials {span}.", *notes)


def _events(recording: Recording, eeg: dict[str, Any]) -> tuple[list[_Event], list[str]]:
    records = as_records(eeg.get("event"))
    limits.check_markers(recording.name, len(records))
    events = []
    for record in records:
        at = number_of(record.get("latency", record.get("sample"))) - 1
        length = number_of(record.get("duration")) / recording.sfreq
        code = number_of(record.get("type"))
        name = text_in(record.get("type")) if math.isnan(code) else f"{code:.15g}"
        if not name or not abs(at) < 2**40:
            continue
        if name.lower() in _BOUNDARIES:  # between two samples, and as long as what was cut out
            marker = Marker(math.ceil(at - 1e-6), JOIN)
        else:
            is_bad = text_in(record.get("code")) == "Bad Interval"  # imported from BrainVision
            seconds = length if math.isfinite(length) else 0.0
            marker = Marker(round(at), BAD_SEGMENT if is_bad else name, seconds)
        events.append(_Event(marker, number_of(record.get("urevent"))))
    lost = len(records) - len(events)
    return events, [f"{counted(lost, 'event')} without a time or a type: left out."] * bool(lost)


def _each_once(events: list[_Event], length: int, zero: int) -> list[Marker]:
    """Epochs that overlap repeat each other's events, and no trial may count twice."""

    def distance(event: _Event) -> int:
        return abs(event.marker.sample % length - zero)

    locking = {event.marker.name for event in events if distance(event) <= 1}
    kept: dict[float | str, Marker] = {}
    for number, event in enumerate(sorted(events, key=distance)):
        if event.marker.name in (JOIN, BAD_SEGMENT) or distance(event) <= 1:
            kept[f"own {number}"] = event.marker
        elif event.marker.name not in locking:
            kept.setdefault(event.source if event.source > 0 else f"own {number}", event.marker)
    return list(kept.values())


def _rejected(marks: Any, n_trials: int) -> list[int]:
    """The epochs that any of EEGLAB's tools has marked, but that were not yet removed."""
    found = variables_of("", marks if isinstance(marks, dict) else {})
    rows = [found[key] for key in _REJECTIONS if key in found]
    flags = [row[()] > 0 for row in rows if row.shape == (n_trials,) and not is_text(row)]
    numbers: list[int] = np.flatnonzero(np.any(flags, axis=0)).tolist()
    return numbers
