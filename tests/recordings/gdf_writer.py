"""GDF 2 as BioSig writes it."""

import struct

import numpy as np

from tests.recordings import writers
from tests.recordings.writers import NAMES, SFREQ, SIGNAL

TYPES = {"<i2": 3, "<i4": 5, "<f4": 16, "<f8": 17}
EVENTS = [(*event, 0) for event in writers.EVENTS]


def write_gdf(
    path, rows=None, events=EVENTS, rate=SFREQ, version=2.2, texts=b"", mode=3, unit=4275
):
    """GDF 2 with records of a second. `rows` has stored values, of which 4 are one unit."""
    rows = rows or dict(zip(NAMES, (4 * SIGNAL).astype("<i2"), strict=True))
    n, seconds = len(rows), len(next(iter(rows.values()))) // SFREQ
    third = (struct.pack("<I", 1 + 256 * len(texts)) + texts).ljust(256, b"\0") * bool(texts)
    duration = struct.pack("<d", 1) if version > 2.2 else struct.pack("<II", 1, 1)
    head = struct.pack("<8s176xH50xq", b"GDF %.2f" % version, 1 + n + bool(texts), seconds)
    head += duration + struct.pack("<H2x", n) + b"".join(name.encode().ljust(16) for name in rows)
    head += bytes(86 * n) + struct.pack("<H", unit) * n
    head += b"".join(struct.pack("<d", end) * n for end in (-250, 250, -1000, 1000)) + bytes(80 * n)
    head += struct.pack(f"<{n}I", *(len(row) // seconds for row in rows.values()))
    head += struct.pack(f"<{n}I", *(TYPES[row.dtype.str] for row in rows.values())) + bytes(32 * n)
    records = np.hstack([row.reshape(seconds, -1).view("u1") for row in rows.values()])
    samples, codes, lengths = np.array(events, int).reshape(-1, 3).T
    columns = [(samples + 1).astype("<u4"), codes.astype("<u2")]
    columns += [np.zeros(len(events), "<u2"), lengths.astype("<u4")] * (mode == 3)
    table = struct.pack("<If", mode + 256 * len(events), rate) + b"".join(map(bytes, columns))
    path.write_bytes(head + third + records.tobytes() + table)
    return path
