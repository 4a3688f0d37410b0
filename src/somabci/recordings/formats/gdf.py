"""GDF 1 and 2. MNE misreads most units, mixed rates and gaps, and refuses the third header."""

import struct
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from somabci.common.arrays import Floats
from somabci.recordings import limits
from somabci.recordings.formats.binary import bytes_at, text_of
from somabci.recordings.formats.gdf_events import with_events
from somabci.recordings.formats.gdf_labels import with_hidden_classes
from somabci.recordings.formats.record_channels import from_records
from somabci.recordings.formats.signal_records import INT24, UINT24, Records, Signal
from somabci.recordings.reading import Reading
from somabci.recordings.recording import NO_SIGNAL, Marker, Recording
from somabci.recordings.stretches import stretches

_STORAGE = dict(enumerate(("<i1", "<u1", "<i2", "<u2", "<i4", "<u4", "<i8", "<u8"), 1))
_STORAGE |= {16: "<f4", 17: "<f8", 279: INT24, 535: UINT24}
_UNITS = {4256: "V", 4274: "mV", 4275: "µV", 4276: "nV", 4277: "pV"}  # codes of ISO 11073
_NO_UNITS = (0, 512)  # unknown, and dimensionless


def read(path: Path, reading: Reading) -> Recording:
    head = bytes_at(path, 0, 256)
    if not head.startswith(b"GDF "):
        raise limits.damaged(path, "it does not begin with a GDF header")
    records = _records(path, head)
    is_closed = records.count > 0
    if is_closed:
        limits.check_whole(path, records.end)
    else:
        records = replace(records, count=records.whole_in_file())
    # A signal without samples in the records is one whose values are events.
    indices = [index for index, signal in enumerate(records.signals) if signal.length]
    recording = from_records(records, indices, reading)
    limits.check_sfreq(path, recording.sfreq)
    recording = _without_gaps(recording, records, indices)
    if is_closed:
        recording = with_events(recording, records, indices, version=head[4:8])
        return with_hidden_classes(path, recording, reading.variables)
    return recording.warn(
        "its header was not closed, so its length is taken from its size, and it has no events."
    )


def _records(path: Path, head: bytes) -> Records:
    version = head[4:8]
    old = version < b"1.90"
    count, over, under, n_signals = struct.unpack_from("<qIII" if old else "<qIIH", head, 236)
    limits.check_channels(path, n_signals)
    fields = bytes_at(path, 256, 256 * n_signals)

    def each(first: int, storage: str) -> list[Any]:
        return np.frombuffer(fields, storage, n_signals, first * n_signals).tolist()

    units = [_text(unit) for unit in each(96, "S8" if old else "S6")]
    for index, code in enumerate([] if old else each(102, "<u2")):
        if code not in _NO_UNITS:
            units[index] = _UNITS.get(code, f"code {code}")
    whole = "<i8" if old else "<f8"
    physical = zip(each(104, "<f8"), each(112, "<f8"), strict=True)
    digital = zip(each(120, whole), each(128, whole), strict=True)
    lengths, types = each(216, "<u4"), each(220, "<u4")
    seconds = struct.unpack_from("<d", head, 244)[0] if version > b"2.20" else over / (under or 1)
    if not 0 < seconds < 1e8 or not any(lengths) or set(types) - set(_STORAGE):
        raise limits.damaged(path, "its header gives no length, or an unknown type of sample")
    columns = (map(_text, each(0, "S16")), units, physical, digital, lengths)
    signals = tuple(map(Signal, *columns, (_STORAGE[kind] for kind in types)))
    start = 256 * (n_signals + 1 if old else int.from_bytes(head[184:186], "little"))
    if start < 256 * (n_signals + 1):
        raise limits.damaged(path, "its header is shorter than its channels need")
    return Records(path, start, count, seconds, signals)


def _text(field: bytes) -> str:
    return text_of(field.split(b"\0")[0]).strip()


def _without_gaps(recording: Recording, records: Records, indices: list[int]) -> Recording:
    """BioSig stores a missing sample as NaN or the lowest value, in every channel at once."""
    eeg = [index for index, kind in zip(indices, recording.kinds, strict=True) if kind == "eeg"]
    missing, stored = np.full(recording.n_samples, len(eeg) > 1), records.open()
    for index in eeg:
        if not missing.any():
            return recording
        values = stored.digital(index)
        lowest = np.iinfo(values.dtype).min if values.dtype.kind == "i" else -np.inf
        missing &= np.isnan(values) | np.isin(values, (lowest, min(records.signals[index].digital)))
    if not eeg or missing.all() or not (gaps := stretches(missing)):
        return recording
    limits.check_markers(records.path, len(gaps))

    is_signal = np.array(recording.kinds)[:, np.newaxis] != "stim"

    def read(start: int, stop: int) -> Floats:
        return np.where(missing[start:stop] & is_signal, np.nan, recording.read(start, stop))

    markers = (Marker(start, NO_SIGNAL, (stop - start) / recording.sfreq) for start, stop in gaps)
    return replace(recording, read=read, markers=tuple(markers))
