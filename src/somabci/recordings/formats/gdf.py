"""GDF 1 and 2, read by MNE once their sizes are checked."""

import struct
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np

from somabci.common.errors import UserError
from somabci.recordings import limits
from somabci.recordings.formats.binary import bytes_at
from somabci.recordings.formats.from_mne import from_mne
from somabci.recordings.reading import Reading
from somabci.recordings.recording import JOIN, Marker, Recording

_WIDTHS = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 8, 8: 8, 16: 4, 17: 8}  # bytes, by type
_NEW_SEGMENT = "32766"


def read(path: Path, reading: Reading) -> Recording:
    _check_sizes(path)
    recording = from_mne(path, "GDF", lambda: mne.io.read_raw_gdf(path))
    joins = [Marker(m.sample, JOIN) for m in recording.markers if m.name == _NEW_SEGMENT]
    return replace(recording, markers=(*recording.markers, *joins))


def _check_sizes(path: Path) -> None:
    head = bytes_at(path, 0, 256)
    version = head[4:8]
    if not head.startswith(b"GDF "):
        raise limits.damaged(path, "it does not begin with a GDF header")
    old = version < b"1.90"
    n_records, _, _, n_channels = struct.unpack_from("<qIII" if old else "<qIIH", head, 236)
    limits.check_channels(path, n_channels)
    if not old and int.from_bytes(head[184:186], "little") > n_channels + 1:
        raise UserError(
            f"{path}: has GDF 2's optional third header, which MNE cannot read. "
            "Convert it to EDF or BrainVision."
        )
    fields = np.frombuffer(bytes_at(path, 256 + 216 * n_channels, 8 * n_channels), "<u4")
    lengths, types = fields.reshape(2, -1).tolist()
    if n_records < 1 or set(types) - set(_WIDTHS):
        raise limits.damaged(path, "its header gives no length, or an unknown type of sample")
    record = sum(length * _WIDTHS[kind] for length, kind in zip(lengths, types, strict=True))
    table = 256 * (n_channels + 1) + n_records * record
    limits.check_whole(path, table)
    limits.check_bytes(path, n_records * max(lengths) * n_channels)
    if path.stat().st_size > table:
        opening = bytes_at(path, table, 8)
        n_events = int.from_bytes(opening[4:] if version < b"1.94" else opening[1:4], "little")
        if opening[0] in (1, 3):
            limits.check_whole(path, table + 8 + n_events * (6 if opening[0] == 1 else 12))
