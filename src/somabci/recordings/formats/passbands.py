"""The filters that a file's header states for its channels, as cut-offs in Hz.

No result depends on them, so a header that is unclear about them gives none, and no error.
"""

import math
import re
import struct
from collections.abc import Mapping, Sequence

from somabci.recordings.recording import UNFILTERED, Passband

_NUMBER = r"(\d+[.,]?\d*(?:e[-+]?\d+)?|[.,]\d+)"
_PREFILTER = re.compile(rf"(?i)(?<![a-z])(HPF?|LPF?|TC)\s*[:=]?\s*{_NUMBER}\s*(khz|hz|s\b)?")

_TABLE_HEAD = re.compile(r"(?m)^#.*Low Cutoff \[(s|Hz)\]\s+High Cutoff \[(s|Hz)\].*$")
# In the amplifier's table, a name, a number and a resolution come before the cut-offs.
_AMPLIFIER_ROW = re.compile(r"(\d+)\s.*?\s\d+\s+[\d.,e+-]+(?: \S+)?\s+(\S+)\s+(\S+)")
_SOFTWARE_ROW = re.compile(r"(\d+)\s+(\S+)\s+(\S+)")

_NEUROSCAN = struct.Struct("<438x??429xf2xf")  # has a low-pass, has a high-pass, low, high


def passband(low: float, high: float) -> Passband:
    """Zero, a negative value and NaN stand for no filter. Six digits undo float32's noise."""
    low = float(f"{low:.6g}") if 0 < low < math.inf else UNFILTERED.low
    high = float(f"{high:.6g}") if high > 0 else UNFILTERED.high
    return Passband(low, high) if low < high else UNFILTERED


def from_prefilter(text: str) -> Passband:
    """The free text of EDF, BDF and GDF 1, such as `HP:0.5Hz LP:30Hz N:50Hz`."""
    cutoffs: dict[str, list[float]] = {"low": [], "high": []}
    for kind, number, unit in _PREFILTER.findall(text.lower()):
        cutoffs["high" if kind.startswith("lp") else "low"].append(
            _hertz(number, "s" if kind == "tc" else unit)
        )
    highs = [high for high in cutoffs["high"] if high > 0]
    return passband(max(cutoffs["low"], default=0), min(highs, default=0))


def from_brainvision(header: str, n_channels: int) -> tuple[Passband, ...]:
    """From the Recorder's tables: its amplifier's filters, narrowed by those of its software."""
    bands = [UNFILTERED] * n_channels
    for head in _TABLE_HEAD.finditer(header):
        form = _AMPLIFIER_ROW if "Name" in head[0] else _SOFTWARE_ROW
        for line in header[head.end() :].strip().splitlines()[:n_channels]:
            if not (row := form.match(line)) or not 0 <= (at := int(row[1][:9]) - 1) < n_channels:
                break
            own = passband(_hertz(row[2], head[1]), _hertz(row[3], head[2]))
            bands[at] = passband(max(own.low, bands[at].low), min(own.high, bands[at].high))
    return tuple(bands)


def from_neuroscan(setup: bytes) -> Passband:
    has_high, has_low, low, high = _NEUROSCAN.unpack_from(setup)
    return passband(low * has_low, high * has_high)


def from_bci2000(parameters: Mapping[str, Sequence[str]]) -> Passband:
    """The band-pass of g.tec's amplifiers, and the source module's own high-pass at 0.1 Hz."""

    def stated(name: str) -> float:
        return _hertz("".join(parameters.get(name, ())[:1]).removesuffix("Hz"))

    is_on = stated("FilterEnabled") == 1
    low = max(stated("FilterHighPass") * is_on, 0.1 * (stated("HighPassFilter") == 1))
    return passband(low, stated("FilterLowPass") * is_on)


def _hertz(number: str, unit: str = "") -> float:
    """0 for a word such as `DC` or `Off`. A value in seconds is a time constant."""
    value = float(number.replace(",", ".")) if re.fullmatch(_NUMBER, number) else 0.0
    if unit == "s":
        return value and 1 / (2 * math.pi * value)
    return value * 1000 if unit == "khz" else value
