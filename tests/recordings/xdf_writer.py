"""XDF as LabRecorder writes it: headers, the streams' chunks in turn, boundaries and footers."""

import struct
from dataclasses import dataclass, field

import numpy as np

_TYPES = {"f4": "float32", "f8": "double64", "i2": "int16", "i4": "int32"}
_BOUNDARY = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")


@dataclass
class Stream:
    name: str
    kind: str
    sfreq: float
    stamps: np.ndarray  # on the recorder's clock
    values: np.ndarray  # samples × channels, or text
    channels: list[dict] = field(default_factory=list)
    described: str = ""
    clock: float = 0.0  # seconds by which its own clock is ahead

    def header(self):
        values = np.asarray(self.values)
        channels = "".join(
            "<channel>" + "".join(f"<{k}>{v}</{k}>" for k, v in channel.items()) + "</channel>"
            for channel in self.channels
        )
        return (
            f"<info><name>{self.name}</name><type>{self.kind}</type><channel_count>"
            f"{values[0].size}</channel_count><nominal_srate>{self.sfreq}</nominal_srate>"
            f"<channel_format>{_TYPES.get(values.dtype.str[1:], 'string')}</channel_format>"
            f"<desc><channels>{channels}</channels>{self.described}</desc></info>"
        ).encode()

    def samples(self, rows):
        stored = (
            bytes([1, len(value)]) + value.encode() if isinstance(value, str) else value.tobytes()
            for value in np.asarray(self.values)[rows]
        )
        stamped = zip(np.asarray(self.stamps)[rows] + self.clock, stored, strict=True)
        body = b"".join(struct.pack("<Bd", 8, stamp) + value for stamp, value in stamped)
        return struct.pack("<BI", 4, len(rows)) + body


def _chunk(tag, content, number=None):
    content = content if number is None else struct.pack("<I", number) + content
    return struct.pack("<BIH", 4, len(content) + 2, tag) + content


def write_xdf(path, *streams):
    numbered = list(enumerate(streams, 1))
    chunks = [_chunk(1, b"<info><version>1.0</version></info>")]
    chunks += [_chunk(2, stream.header(), number) for number, stream in numbered]
    seconds = [np.maximum.accumulate(np.floor(stream.stamps)) for stream in streams]
    for second in np.unique(np.concatenate(seconds)):
        for number, stream in numbered:
            if len(rows := np.flatnonzero(seconds[number - 1] == second)):
                chunks.append(_chunk(3, stream.samples(rows), number))
        chunks.append(_chunk(5, _BOUNDARY))
    for number, stream in numbered:
        offset = struct.pack("<dd", stream.stamps[0] + stream.clock, -stream.clock)
        chunks.insert(len(streams) + 1, _chunk(4, offset, number))
        footer = f"<info><sample_count>{len(stream.stamps)}</sample_count></info>"
        chunks.append(_chunk(6, footer.encode(), number))
    path.write_bytes(b"XDF:" + b"".join(chunks))
    return path
