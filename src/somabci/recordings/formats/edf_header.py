"""The header of EDF and BDF."""

import contextlib
import math
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from somabci.recordings import limits
from somabci.recordings.formats.binary import bytes_at, text_of
from somabci.recordings.formats.signal_records import INT24, Records, Signal

_TEXT_SIGNALS = 64  # beside the channels
# Each field is stored for all signals in turn: its first byte for one signal, and its size.
_LABEL, _UNIT, _LENGTH = (0, 16), (96, 8), (216, 8)
_RANGES = ((104, 8), (112, 8), (120, 8), (128, 8))


@dataclass(frozen=True)
class EdfHeader:
    records: Records  # the whole ones that the file holds
    stated_count: int  # -1 where the recording was not closed
    may_pause: bool
    started: datetime | None

    @property
    def text_signals(self) -> list[int]:
        return [n for n, signal in enumerate(self.records.signals) if "DF Annot" in signal.label]


def read_header(path: Path) -> EdfHeader:
    head = bytes_at(path, 0, 256)
    try:
        n_signals = int(_text(head[252:]))
        if not 0 < n_signals <= limits.MAX_CHANNELS + _TEXT_SIGNALS:
            limits.check_channels(path, n_signals)
        fields, storage = bytes_at(path, 256, 256 * n_signals), INT24 if head[0] == 255 else "<i2"
        signals = tuple(_signal(fields, index, storage) for index in range(n_signals))
        count, seconds = int(_text(head[236:244])), _number(head[244:252])
    except ValueError:
        raise limits.damaged(path, "it does not begin with an EDF or BDF header") from None
    if min(signal.length for signal in signals) < 1:
        raise limits.damaged(path, "its header gives records of no length")
    records = Records(path, 256 * (n_signals + 1), count, seconds, signals)
    limits.check_whole(path, records.end)
    whole = replace(records, count=records.whole_in_file())
    return EdfHeader(whole, count, head[195:197] == b"+D", _started(head))


def _signal(fields: bytes, index: int, storage: str) -> Signal:
    def field(first: int, size: int) -> bytes:
        at = first * len(fields) // 256 + index * size
        return fields[at : at + size]

    low, high, lowest, highest = (_number(field(*place)) for place in _RANGES)
    label, unit, length = (_text(field(*place)) for place in (_LABEL, _UNIT, _LENGTH))
    return Signal(label, unit, (low, high), (lowest, highest), int(length), storage)


def _text(field: bytes) -> str:
    return text_of(field.lstrip(b"\0").split(b"\0")[0]).strip()


def _number(field: bytes) -> float:
    """Programs in some countries write a decimal comma."""
    text = _text(field).replace(",", ".")
    return float(text) if text else math.nan


def _started(head: bytes) -> datetime | None:
    with contextlib.suppress(ValueError):
        return datetime.strptime(head[168:184].decode(), "%d.%m.%y%H.%M.%S")
    return None
