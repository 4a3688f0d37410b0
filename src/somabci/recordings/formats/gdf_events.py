"""The event table at the end of a GDF file, with the meanings that BioSig gives its codes."""

import struct
from bisect import bisect_left, bisect_right
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from somabci.recordings import limits
from somabci.recordings.formats.binary import bytes_at, text_of
from somabci.recordings.formats.signal_records import Records
from somabci.recordings.recording import BAD_SEGMENT, JOIN, Marker, Recording
from somabci.recordings.stretches import with_channel_markers

_ARTEFACTS = range(0x101, 0x10B)
_TRIAL_START, _REJECTED_TRIAL = 0x300, 0x3FF
_CUES = (*range(0x301, 0x30D), 0x30F)
_NEW_SEGMENT, _SPARSE_SAMPLE = 0x7FFE, 0x7FFF
_END = 0x8000  # added to a code, where the table has no durations
_DESCRIPTIONS = 1  # the tag of texts for the codes from 1 to 255


class _Event(NamedTuple):
    sample: int
    code: int
    length: int
    signal: int  # counted from 1; 0 for all


def with_events(
    recording: Recording, records: Records, indices: list[int], version: bytes
) -> Recording:
    events = sorted(_read_table(records, version, recording.sfreq), key=lambda event: event.sample)
    texts, row_of = _descriptions(records), {index + 1: row for row, index in enumerate(indices)}
    samples = defaultdict(list)
    for event in events:
        samples[_CUES[0] if event.code in _CUES else event.code].append(event.sample)
    markers = []
    for event in events:
        name = texts.get(event.code, str(event.code))
        rows = [row_of[event.signal]] if event.signal in row_of else []
        markers.append((Marker(event.sample, name, max(event.length, 1) / recording.sfreq), rows))
        if event.code == _NEW_SEGMENT:
            markers.append((Marker(event.sample, JOIN), []))
        elif bad := _bad_stretch(event, samples, recording.n_samples):
            duration = (bad[1] - bad[0]) / recording.sfreq
            markers.append((Marker(bad[0], BAD_SEGMENT, duration, aliases=(name,)), rows))
    return with_channel_markers(recording, markers)


def _bad_stretch(
    event: _Event, samples: dict[int, list[int]], n_samples: int
) -> tuple[int, int] | None:
    """Its start and stop. `samples` has those of each code, with all cues as the first."""
    if event.code != _REJECTED_TRIAL and event.code not in _ARTEFACTS:
        return None
    if event.length > 1:
        return event.sample, event.sample + event.length
    ends, own = samples[event.code + _END], samples[event.code]
    if len(ends) == len(own):
        return event.sample, ends[bisect_left(own, event.sample)]
    if event.code in _ARTEFACTS:
        return None  # without a length, it is more likely a lab's own trigger
    starts, cues = samples[_TRIAL_START], samples[_CUES[0]]
    if trial := bisect_right(starts, event.sample):
        return starts[trial - 1], starts[trial] if trial < len(starts) else n_samples
    cue = bisect_left(cues, event.sample)
    return event.sample, (cues[cue] if cue < len(cues) else event.sample) + 1


def _read_table(records: Records, version: bytes, sfreq: float) -> list[_Event]:
    path = records.path
    if path.stat().st_size == records.end:
        return []
    mode, short, long = struct.unpack("<B3s4s", bytes_at(path, records.end, 8))
    rate, count = float(int.from_bytes(short, "little")), int.from_bytes(long, "little")
    if version >= b"1.94":
        count, rate = int(rate), struct.unpack("<f", long)[0]
    if not mode & 1:
        return []
    table = bytes_at(path, records.end + 8, count * (12 if mode & 2 else 6))
    limits.check_markers(path, count)
    # Older files state no rate, or round it.
    fastest = records.rate(max(signal.length for signal in records.signals))
    rate = fastest if not rate or abs(rate - fastest) < 1 else rate
    limits.check_sfreq(path, rate)

    def column(first: int, storage: str, ratio: float = 1, origin: int = 0) -> list[int]:
        values = np.frombuffer(table.ljust(12 * count, b"\0"), storage, count, first * count)
        return np.rint((values.astype(float) - origin) * ratio).astype(int).tolist()

    starts, lengths = column(0, "<u4", sfreq / rate, origin=1), column(8, "<u4", sfreq / rate)
    events = map(_Event, starts, column(4, "<u2"), lengths, column(6, "<u2"))
    return [event for event in events if event.code != _SPARSE_SAMPLE]


def _descriptions(records: Records) -> dict[int, str]:
    """From GDF 2's third header, which is a list of tags, lengths and values."""
    first = 256 * (len(records.signals) + 1)
    header, at = bytes_at(records.path, first, records.start - first), 0
    while at + 4 <= len(header) and header[at]:
        end = at + 4 + int.from_bytes(header[at + 1 : at + 4], "little")
        if header[at] == _DESCRIPTIONS:
            texts = header[at + 4 : end].split(b"\0", 256)[:256]
            return {code: text_of(text) for code, text in enumerate(texts) if code and text}
        at = end
    return {}
