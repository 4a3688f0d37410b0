"""XDF, as LabRecorder writes it: one EEG stream, and marker streams set against its clock."""

import logging
import re
from pathlib import Path
from typing import Any

import numpy as np
import pyxdf

from somabci.common.arrays import Floats
from somabci.common.errors import UserError, suggest
from somabci.common.wording import counted, listed
from somabci.recordings import limits
from somabci.recordings.channel_kinds import stated_kind
from somabci.recordings.formats.xdf_chunks import Stream, list_streams
from somabci.recordings.reading import Reading
from somabci.recordings.recording import JOIN, Marker, Recording

_MICROVOLTS = {"v": 1e6, "volts": 1e6, "mv": 1e3, "millivolts": 1e3}


def read(path: Path, reading: Reading) -> Recording:
    streams = list_streams(path)
    eeg = _eeg_stream(path, streams, reading.stream)
    limits.check_channels(path, eeg.n_channels)
    limits.check_sfreq(path, eeg.sfreq)
    irregular = [stream for stream in streams if stream.storage == "string" or not stream.sfreq]
    triggers = [*(stream.name for stream in irregular), *(reading.channels or eeg.channels())]
    if reading.trigger and reading.trigger not in triggers:
        raise UserError(
            f"{path}: has no marker stream or channel '{reading.trigger}' ('reading.trigger'). "
            + suggest(reading.trigger, triggers)
        )
    marking = _marker_streams(irregular, reading.trigger)
    loaded = _load(path, [eeg, *marking])
    values, times = loaded[eeg.number]["time_series"], loaded[eeg.number]["time_stamps"]
    units = np.array([[_MICROVOLTS.get(unit.lower(), 1.0)] for unit in eeg.field("unit")])
    info = loaded[eeg.number]["info"]
    markers = [Marker(int(first), JOIN) for first, _ in info["segments"][1:]]
    for stream in marking:
        markers += _markers(path, loaded[stream.number], times, eeg.sfreq)
    recording = Recording(
        name=str(path),
        sfreq=eeg.sfreq,
        channels=eeg.channels(),
        kinds=tuple(stated_kind(kind) if kind else "eeg" for kind in eeg.field("type")),
        n_samples=len(values),
        read=lambda start, stop: values[start:stop].T * units,
        markers=tuple(markers),
    )
    if abs(info["effective_srate"] / eeg.sfreq - 1) > 0.01:
        recording = recording.warn(
            f"its stream claims {eeg.sfreq:g} Hz but delivered {info['effective_srate']:.1f} Hz. "
            "If that is its true rate, set 'reading.sfreq'."
        )
    if others := len(irregular) - len(marking):  # unnamed: a device often bears its owner's name
        return recording.warn(f"{counted(others, 'other stream')} not read as markers.")
    return recording


def _eeg_stream(path: Path, streams: list[Stream], name: str | None) -> Stream:
    signals = [stream for stream in streams if stream.sfreq and stream.storage != "string"]
    names = [stream.name for stream in signals]
    if name and name not in names:
        raise UserError(
            f"{path}: has no stream '{name}' ('reading.stream'). {suggest(name, names)}"
        )
    fitting = [s for s in signals if (s.name == name if name else s.kind.lower() == "eeg")]
    if len(fitting or signals) != 1:
        raise UserError(
            f"{path}: it is not clear which stream is the EEG ({listed(names) or 'none'}). "
            "Name it under 'reading.stream'."
        )
    return (fitting or signals)[0]


def _marker_streams(irregular: list[Stream], name: str | None) -> list[Stream]:
    if name:
        return [stream for stream in irregular if stream.name == name]
    called_so = [s for s in irregular if re.search("(?i)marker|event|trig|stim", s.name + s.kind)]
    return called_so or [stream for stream in irregular if stream.storage == "string"]


def _load(path: Path, streams: list[Stream]) -> dict[int, dict[str, Any]]:
    def stop_at_damage(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.ERROR and "footer" not in record.getMessage():
            raise limits.damaged(path, "a chunk of samples cannot be read")
        return False

    logger = logging.getLogger("pyxdf.pyxdf")
    logger.addFilter(stop_at_damage)
    try:
        with limits.library_errors(path, "XDF"):
            loaded, _ = pyxdf.load_xdf(path, [stream.number for stream in streams])
    finally:
        logger.removeFilter(stop_at_damage)
    if not all(np.isfinite(stream["time_stamps"]).all() for stream in loaded):
        raise limits.damaged(path, "a time stamp is not a number")
    return {stream["info"]["stream_id"]: stream for stream in loaded}


def _markers(path: Path, stream: dict[str, Any], times: Floats, sfreq: float) -> list[Marker]:
    """Each at the nearest sample. One that falls in no stretch of EEG is put outside the run."""
    stamps = stream["time_stamps"]
    limits.check_markers(path, len(stamps))
    nearest = np.searchsorted(times, stamps - 0.5 / sfreq).clip(max=len(times) - 1)
    samples = np.where(np.abs(times[nearest] - stamps) < 2 / sfreq, nearest, -1)
    rows = zip(samples.tolist(), stream["time_series"], strict=True)
    return [
        Marker(sample, row[0] if isinstance(row[0], str) else f"{row[0]:.15g}")
        for sample, row in rows
    ]
