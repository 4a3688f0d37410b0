"""XDF, as LabRecorder writes it: one EEG stream, and marker streams set against its clock."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from somabci.common.errors import UserError, suggest
from somabci.common.wording import counted, listed
from somabci.recordings import limits
from somabci.recordings.formats.channel_types import is_other_signal
from somabci.recordings.formats.time_stamps import SampleTimes, sample_times
from somabci.recordings.formats.xdf_channels import (
    channel_kinds,
    keep_trigger_bits,
    microvolts_per_step,
)
from somabci.recordings.formats.xdf_chunks import Chunks, Stream, walk_chunks
from somabci.recordings.formats.xdf_samples import Samples, load_samples
from somabci.recordings.reading import Reading
from somabci.recordings.recording import JOIN, Marker, Recording
from somabci.recordings.triggers import NoTriggerError, trigger_markers

_MARKER_WORDS = re.compile("(?i)marker|event|trig|stim")
_SAMPLED_HZ = 20  # a stream that repeats its value this often is a trigger line


def read(path: Path, reading: Reading) -> Recording:
    chunks = walk_chunks(path)
    eeg = _eeg_stream(path, chunks, reading.stream)
    limits.check_channels(path, eeg.n_channels)
    limits.check_sfreq(path, eeg.sfreq)
    others = [stream for stream in chunks.streams() if stream.number != eeg.number]
    marking = _marker_streams(path, others, reading, eeg)
    loaded = load_samples(path, chunks.whole_bytes, [eeg, *marking])
    values, steps = loaded[eeg.number].values, microvolts_per_step(eeg)
    keep_trigger_bits(eeg, values)
    clock = sample_times(loaded[eeg.number].stamps, eeg.sfreq)
    limits.check_markers(path, len(clock.breaks))
    recording = Recording(
        name=str(path),
        sfreq=eeg.sfreq,
        channels=eeg.channels(),
        kinds=channel_kinds(eeg),
        n_samples=len(values),
        read=lambda start, stop: values[start:stop].T * steps,
        markers=tuple(Marker(first, JOIN) for first in clock.breaks),
        warnings=(*_unclosed(path, chunks, eeg), *clock.notes(reading.sfreq or eeg.sfreq)),
    )
    for stream in marking:
        recording = _with_markers(path, recording, loaded[stream.number], clock)
    if lags := [f"{1000 * stream.lag:.3g} ms" for stream in (eeg, *marking) if stream.lag]:
        recording = recording.warn(f"the delay that its streams state is removed: {listed(lags)}.")
    # Streams are not named here: a device often bears its owner's name.
    if unread := sum(_is_irregular(stream) and stream not in marking for stream in others):
        recording = recording.warn(f"{counted(unread, 'other stream')} not read as markers.")
    return recording


def _is_irregular(stream: Stream) -> bool:
    return stream.storage == "string" or not stream.sfreq


def _is_called_markers(stream: Stream) -> bool:
    """Some programs state a rate for their markers, which means nothing."""
    few_channels = _is_irregular(stream) or stream.n_channels == 1
    return few_channels and _MARKER_WORDS.search(f"{stream.name} {stream.kind}") is not None


def _eeg_stream(path: Path, chunks: Chunks, name: str | None) -> Stream:
    signals = [stream for stream in chunks.streams() if not _is_irregular(stream)]
    names = [stream.name for stream in signals]
    if not signals and chunks.whole_bytes < path.stat().st_size:
        raise limits.truncated(path, "it ends before its first whole chunk of EEG")
    if not signals:
        raise UserError(
            f"{path}: has no stream of numbers that states a sampling rate, so no EEG. "
            "Check that the amplifier's stream was recorded, or leave this run out."
        )
    if name and name not in names:
        raise UserError(
            f"{path}: has no stream '{name}' ('reading.stream'). {suggest(name, names)}"
        )
    if name:
        return signals[names.index(name)]
    possible = [s for s in signals if not is_other_signal(s.kind) and not _is_called_markers(s)]
    fitting = (
        [stream for stream in signals if stream.kind.lower() == "eeg"]
        or [stream for stream in possible if "eeg" in f"{stream.name} {stream.kind}".lower()]
        or possible
    )
    if len(fitting) != 1:
        found = [f"'{stream.name}' of type '{stream.kind}'" for stream in signals]
        raise UserError(
            f"{path}: it is not clear which stream is the EEG ({listed(found)}). "
            "Name it under 'reading.stream'."
        )
    return fitting[0]


def _marker_streams(
    path: Path, others: list[Stream], reading: Reading, eeg: Stream
) -> list[Stream]:
    if not (name := reading.trigger):
        called_so = [stream for stream in others if _is_called_markers(stream)]
        return called_so or [stream for stream in others if stream.storage == "string"]
    triggers = [*(stream.name for stream in others), *(reading.channels or eeg.channels())]
    if name.casefold() not in map(str.casefold, triggers):
        raise UserError(
            f"{path}: has no marker stream or channel '{name}' ('reading.trigger'). "
            + suggest(name, triggers)
        )
    return [stream for stream in others if stream.name.casefold() == name.casefold()]


def _unclosed(path: Path, chunks: Chunks, eeg: Stream) -> list[str]:
    cut = path.stat().st_size - chunks.whole_bytes
    if not cut and (eeg.number in chunks.closed or not chunks.has_boundaries):
        return []
    rest = f", and its last {counted(cut, 'byte')} cannot be read" if cut else ""
    return [
        f"was not closed by its recorder, or is truncated{rest}. All its whole chunks are used. "
        "If a longer copy exists, use that."
    ]


def _with_markers(
    path: Path, recording: Recording, stream: Samples, clock: SampleTimes
) -> Recording:
    """Each at the nearest sample. One that falls in no stretch of EEG is put outside the run."""
    try:
        events = _events(path, stream)
    except NoTriggerError:
        return recording.warn("a marker stream holds a signal and no codes, so gives no markers.")
    limits.check_markers(path, len(events))
    stamps = stream.stamps[[event.sample for event in events]]
    samples = clock.nearest(stamps).tolist()
    markers = [Marker(sample, event.name) for sample, event in zip(samples, events, strict=True)]
    marked = replace(recording, markers=(*recording.markers, *markers))
    if events and max(samples) < 0:
        return marked.warn(
            f"a marker stream begins {stamps[0] - clock.times[0]:.0f} s after the EEG and never "
            "meets it. The two were probably stamped by different clocks."
        )
    return marked


def _events(path: Path, stream: Samples) -> list[Marker]:
    """By their place in the stream: every sample, or the steps of a stream that never pauses."""
    is_text = isinstance(stream.values, list)
    values = np.array([row[0] for row in stream.values], object) if is_text else stream.values[:, 0]
    is_new = np.append(True, values[1:] != values[:-1])
    often = len(values) > _SAMPLED_HZ * max(float(np.ptp(stream.stamps)), 5)
    if often and not is_text:
        return list(trigger_markers(path, "", len(values), lambda start, stop: values[start:stop]))
    kept = np.flatnonzero((is_new | (not often)) & (values != "" if is_text else True)).tolist()
    limits.check_markers(path, len(kept))
    return [Marker(at, values[at] if is_text else f"{values[at]:.15g}") for at in kept]
