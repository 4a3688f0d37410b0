"""What an XDF stream's header says about its channels: their kinds and their units."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from somabci.common.arrays import Floats
from somabci.recordings.channel_kinds import kind_by_name
from somabci.recordings.formats.channel_types import kinds_of_types
from somabci.recordings.formats.xdf_chunks import Stream, number_in

_MICROVOLTS = {
    r"v|volts?": 1e6,
    r"mv|milli ?volts?|-3": 1e3,  # MNE-LSL writes the power of ten
    r"nv|nano ?volts?|-9": 1e-3,
}
_NO_VOLTAGE = re.compile(
    r"m?g|m/s.*|(deg|degrees?|rad|radians?)(/s.*)?|dps|%|percent|k?ohms?|m?s|(milli)?seconds"
    r"|hz|bpm|pixels?|[cm]?m|meters|celsius|microsiemens"
)
# g.tec's Unicorn streams 8 EEG channels, then motion, battery and counters, and labels none.
_UNICORN = re.compile(r"(?i).*unicorn.*|UN-\d{4}\..*")
_UNICORN_KINDS = ("eeg",) * 8 + ("misc",) * 9


def channel_kinds(stream: Stream) -> tuple[str, ...]:
    if _UNICORN.fullmatch(stream.name) and stream.n_channels == 17 and not stream.described:
        return _UNICORN_KINDS
    units = [unit.lower() for unit in stream.field("unit")]
    return tuple(
        "stim"
        if unit == "code"
        else "misc"
        if kind == "eeg" and _NO_VOLTAGE.fullmatch(unit)
        else kind
        for kind, unit in zip(kinds_of_types(stream.field("type")), units, strict=True)
    )


def microvolts_per_step(stream: Stream) -> Floats:
    """A column with each channel's factor. A trigger's codes stay, whatever unit it is given."""
    units = [
        next((size for words, size in _MICROVOLTS.items() if re.fullmatch(words, unit.lower())), 1)
        for unit in stream.field("unit")
    ]
    if stream.storage.startswith("int"):  # Brain Products' programs can send the amplifier's counts
        factors = [number_in(factor) or 1 for factor in stream.field("scaling_factor")]
        units = [unit * factor for unit, factor in zip(units, factors, strict=True)]
    pairs = zip(stream.channels(), channel_kinds(stream), strict=True)
    is_trigger = ["stim" in (kind, kind_by_name(name)) for name, kind in pairs]
    return np.where(is_trigger, 1.0, units)[:, np.newaxis]


def keep_trigger_bits(stream: Stream, values: NDArray[Any]) -> None:
    """BioSemi's program sends its status as Trig1. The bits above 16 tell of the amplifier."""
    if "Trig1" in stream.channels() and values.dtype.itemsize > 2:
        status = values[:, stream.channels().index("Trig1")]
        if np.isfinite(status).all() and not (status % 1).any():
            status %= 2**16
