"""Curry 7 (.dat) and later (.cdt): float32 samples, with parameters and events in text files."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from somabci.common.arrays import Floats
from somabci.common.errors import UserError
from somabci.recordings import limits
from somabci.recordings.companions import beside
from somabci.recordings.formats.binary import count_frames, frames, header_text
from somabci.recordings.formats.cut_trials import mark_trials
from somabci.recordings.reading import Reading
from somabci.recordings.recording import BAD_SEGMENT, Marker, Recording

_COMPRESSED = "{2912E8D8-F5C8-4E25-A8E7-A1385967DA09}"
_IMPEDANCE_CHECK = 700010
_MICROVOLTS = {"V": 1e6, "mV": 1e3, "nV": 1e-3}


@dataclass(frozen=True)
class _Text:
    """A file of `Key = value` lines and of lists between START_LIST and END_LIST."""

    path: Path
    lines: list[str]

    def value(self, key: str) -> str:
        pairs = (line.partition("=") for line in self.lines)
        found = (value for name, _, value in pairs if name.strip().replace("_", "").lower() == key)
        return next(found, "").strip()

    def number(self, key: str, default: float | None = None) -> float:
        if re.fullmatch(r"-?\d{1,15}(\.\d*)?([eE][-+]?\d{1,2})?", text := self.value(key)):
            return float(text)
        if text or default is None:
            raise limits.damaged(self.path, f"it gives no number for {key}")
        return default

    def lists(self, pattern: str) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        name = None
        for line in self.lines:
            if name and line.startswith(f"{name} END_LIST"):
                name = None
            elif name:
                found[name].append(line.strip())
            elif start := re.match(rf"({pattern}) START_LIST", line):
                found[name := start[1]] = []
        if name:
            raise limits.truncated(self.path, f"it ends within {name}")
        return found

    def rows(self, name: str, width: int) -> list[list[int]]:
        lines = [line for line in self.lists(name).get(name, []) if line]
        limits.check_markers(self.path, len(lines))
        rows = [line.split()[:width] for line in lines]
        whole = all(re.fullmatch(r"-?\d{1,12}", word) for row in rows for word in row)
        if not whole or any(len(row) < width for row in rows):
            raise limits.damaged(self.path, f"a row of {name} is not {width} whole numbers")
        return [list(map(int, row)) for row in rows]


def read(path: Path, reading: Reading) -> Recording:
    old = path.suffix.lower() == ".dat"
    prefix = "" if old else path.suffix
    parameters = _required(path, *([".dap"] if old else [f"{prefix}.dpa", f"{prefix}.dpo"]))
    _refuse_other_storage(path, parameters)
    limits.check_channels(path, n_channels := int(parameters.number("numchannels")))
    interval = parameters.number("sampletimeusec", 0)
    sfreq = parameters.number("samplefreqhz", 0) or (1e6 / interval if interval else 0)
    limits.check_sfreq(parameters.path, sfreq)
    n_trials = max(int(parameters.number("numtrials", 1)), 1)
    if (n_samples := int(parameters.number("numsamples")) * n_trials) < 0:
        n_samples = count_frames(path, 0, 4 * n_channels * n_trials) * n_trials
    limits.check_whole(path, 4 * n_channels * n_samples)
    stored = frames(path, 0, ("<f4", (n_channels,)))
    unit = _MICROVOLTS.get(parameters.value("dataunit"), 1.0)

    def microvolts(start: int, stop: int) -> Floats:
        return stored(start, stop).T.astype(np.float64) * unit

    channels, kinds = _channels(_required(path, ".rs3") if old else parameters, n_channels)
    recording = Recording(str(path), sfreq, channels, kinds, n_samples, microvolts)
    if n_trials > 1:
        labels = [str(row[2]) for row in parameters.rows("EPOCH_INFORMATION", 3)]
        if len(labels) != n_trials:
            raise limits.damaged(parameters.path, f"it does not describe all {n_trials} epochs")
        start = parameters.number("triggeroffsetusec", 0) / 1e6
        stated = reading.trial_start
        return mark_trials(recording, labels, start if stated is None else stated)
    events = beside(path, f"{prefix}.cef", f"{prefix}.ceo")
    if events is None:
        return recording.warn(f"no event file {path.stem}{prefix}.ceo or .cef is beside it.")
    return replace(recording, markers=_markers(_open(events), sfreq))


def _open(path: Path) -> _Text:
    return _Text(path, header_text(path).split("\n"))


def _required(path: Path, *endings: str) -> _Text:
    if (part := beside(path, *endings)) is None:
        raise limits.missing_part(path, " or ".join(path.stem + ending for ending in endings))
    return _open(part)


def _refuse_other_storage(path: Path, parameters: _Text) -> None:
    if (
        parameters.value("dataguid") == _COMPRESSED
        or parameters.value("dataformat") not in ("6", "FLOAT")
        or parameters.value("datasamporder") == "CHAN"
        or parameters.value("databyteorder") not in ("", "INTEL")
        or parameters.number("frequencydomain", 0)
    ):
        raise UserError(
            f"{path}: {parameters.path.name} does not describe plain float samples in time order. "
            "Save it from Curry as Raw Float."
        )


def _channels(text: _Text, count: int) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Channels are stored group by group. Only the group without a suffix is EEG."""
    groups = text.lists(r"LABELS\w*")
    names = tuple(name for group in groups.values() for name in group)
    if len(names) != count:
        raise limits.damaged(text.path, f"it names {len(names)} of {count} channels")
    return names, tuple("eeg" if key == "LABELS" else "misc" for key in groups for _ in groups[key])


def _markers(events: _Text, sfreq: float) -> tuple[Marker, ...]:
    return tuple(
        Marker(first, BAD_SEGMENT, (last - first) / sfreq)
        if code == _IMPEDANCE_CHECK
        else Marker(sample, str(code))
        for sample, _, code, _, first, last in events.rows("NUMBER_LIST", 6)
    )
