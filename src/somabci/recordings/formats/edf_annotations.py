"""The annotations of EDF+ and BDF+, and the time stamps that show where recording was paused."""

import re
from typing import NamedTuple

import numpy as np

from somabci.common.arrays import Floats
from somabci.recordings import limits
from somabci.recordings.formats.binary import text_of
from somabci.recordings.formats.edf_header import EdfHeader
from somabci.recordings.markers import marks_bad_signal
from somabci.recordings.recording import JOIN, Marker

_SECONDS = rb"(?:\d{1,12}\.?\d*|\.\d+)(?:[eE]-\d{1,3})?"
# An onset, perhaps a duration, and texts.
_LIST = re.compile(rb"([+-]%b)(?:\x15(%b)?)?\x14(.*)" % (_SECONDS, _SECONDS), re.DOTALL)
# Nihon Kohden leaves out the 0 that ends a record's time stamp.
_UNENDED_STAMP = re.compile(rb"\x14\x14(?=[+-]\d[\d.]{0,30}[\x14\x15][^\0])")
_ROUNDING = 0.0011  # seconds; stamps are often written in whole milliseconds
_RARE = 1 / 4  # of the records


class Annotation(NamedTuple):
    onset: float  # seconds from the header's start time
    duration: float
    text: str


def read_annotations(header: EdfHeader) -> tuple[list[Annotation], Floats]:
    """The annotations, and each record's time stamp or NaN."""
    records = header.records
    if not header.text_signals or not records.count:
        return [], np.empty(0)
    annotations: list[Annotation] = []
    stamps, stored = np.full(records.count, np.nan), records.open()
    for index in header.text_signals:
        for record, row in enumerate(stored.bytes_of(index)):
            content = _UNENDED_STAMP.sub(b"\x14\x14\0", row.tobytes().strip(b"\0"))
            for place, found in enumerate(map(_LIST.match, content.split(b"\0"))):
                if not found:
                    continue
                onset, duration = float(found[1]), float(found[2] or 0)
                texts = found[3].split(b"\x14")
                if index == header.text_signals[0] and not place and not texts[0]:
                    stamps[record] = onset
                annotations += (Annotation(onset, duration, text_of(t)) for t in texts if t)
            limits.check_markers(records.path, len(annotations))
    return annotations, stamps


def place_annotations(
    header: EdfHeader, annotations: list[Annotation], stamps: Floats, sfreq: float
) -> list[Marker]:
    """Each at its nearest sample, with a join after each pause. One in a pause is at −1."""
    length = round(header.records.seconds * sfreq)
    after_pauses = _after_pauses(header, stamps, sfreq)
    if not after_pauses:
        start = float(np.nan_to_num(stamps[:1]).sum())
        return [Marker(round((a.onset - start) * sfreq), a.text, a.duration) for a in annotations]

    def place(time: float) -> tuple[int, bool]:
        """The sample at or after this time, and whether one was recorded then."""
        record = max(int(np.searchsorted(stamps, time + 0.5 / sfreq)) - 1, 0)
        within = round((time - stamps[record]) * sfreq)
        recorded = within < length or record + 1 not in after_pauses
        return record * length + (within if recorded else length), recorded

    markers = [Marker(record * length, JOIN) for record in sorted(after_pauses)]
    for onset, duration, text in annotations:
        (first, recorded), (end, _) = place(onset), place(onset + duration)
        # Of a stretch that begins in a pause, the part after the pause is kept.
        is_kept = recorded or (end > first and marks_bad_signal(text))
        markers.append(Marker(first if is_kept else -1, text, (end - first) / sfreq))
    return markers


def _after_pauses(header: EdfHeader, stamps: Floats, sfreq: float) -> set[int]:
    path, gaps = header.records.path, np.diff(stamps) - header.records.seconds
    tolerance = max(0.5 / sfreq, _ROUNDING)
    if header.may_pause and not (np.diff(stamps) > 0).all():
        raise limits.damaged(path, "a record lacks its time, or is earlier than the one before")
    # A file that calls itself continuous may have wrong stamps, or pauses all the same.
    if not header.may_pause and (
        not (gaps >= -tolerance).all() or (gaps > tolerance).sum() > _RARE * len(gaps)
    ):
        return set()
    limits.check_markers(path, len(records := 1 + np.flatnonzero(abs(gaps) > tolerance)))
    return set(records.tolist())
