"""Persyst: a layout (.lay) that describes the samples in a .dat file.

MNE gets a layout of ours, with only what describes the samples. It fails on most ways to write the
patient's details, and ignores the channels' numbers and the pauses.
"""

import itertools
import math
import re
from dataclasses import replace
from pathlib import Path

import mne

from somabci.common.errors import UserError
from somabci.recordings import limits
from somabci.recordings.files.parts import layout_samples
from somabci.recordings.formats.headers import count_frames, header_text
from somabci.recordings.formats.through_mne.opening import open_with
from somabci.recordings.recording import JOIN, Marker, Recording
from somabci.recordings.settings import Reading

_SECTION = re.compile(r"(?m)^\[(\w+)\] *$")
_WIDTHS = {"0": 2, "7": 4}  # bytes, by DataType
_NOBODY = "[Patient]\nSex=\nHand=\nBirthDate=-\nTestDate=2000.01.01\nTestTime=00:00:00\n"
_CLOCK_ERROR = 0.1  # seconds between two time stamps
_CLOCK_DRIFT = 1e-3
_DAY = 86_400


def read_persyst(path: Path, reading: Reading) -> Recording:
    _, *parts = _SECTION.split(header_text(path))
    sections = {
        name.lower(): [line.strip() for line in body.split("\n") if line.strip()]
        for name, body in zip(parts[::2], parts[1::2], strict=True)
    }
    info = {key.lower(): value for key, value in _entries(sections.get("fileinfo", []))}
    sfreq, step, count = (
        _number(path, info.get(key.lower(), ""), key)
        for key in ("SamplingRate", "Calibration", "WaveformCount")
    )
    limits.check_sfreq(path, sfreq)
    limits.check_channels(path, n_channels := int(count))
    storage = (info.get("filetype", "interleaved").lower(), info.get("headerlength", "0"))
    if storage != ("interleaved", "0") or info.get("datatype") not in _WIDTHS:
        raise UserError(
            f"{path}: does not describe plain samples in time order. If {info.get('file')} is a "
            "recording of another format, give that file. Otherwise export it as EDF."
        )
    samples, notes = _sample_file(path)
    if not count_frames(samples, 0, n_channels * _WIDTHS[info["datatype"]]):
        raise limits.truncated(samples, "it is empty")
    layout = (
        f"[FileInfo]\nFile=a.dat\nSamplingRate={sfreq}\nCalibration={step}\n"
        f"WaveformCount={n_channels}\nDataType={info['datatype']}\n{_NOBODY}[ChannelMap]\n"
    ) + "".join(f"{number}={number}\n" for number in range(1, n_channels + 1))
    files: dict[str, Path | bytes] = {"a.lay": layout.encode(), "a.dat": samples}
    recording, _ = open_with(path, "a Persyst recording", mne.io.read_raw_persyst, files)
    markers = [_comment(path, line, sfreq) for line in sections.get("comments", [])]
    markers += _pauses(path, sections.get("sampletimes", []), sfreq)
    limits.check_markers(path, len(markers))
    channels = _channels(path, sections.get("channelmap", []), n_channels)
    return replace(recording, channels=channels, markers=tuple(markers)).warn(*notes)


def _entries(lines: list[str]) -> list[tuple[str, str]]:
    return [(key.strip(), value.strip()) for key, _, value in (x.partition("=") for x in lines)]


def _number(path: Path, text: str, what: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not abs(number) < 1e15:
        raise limits.damaged(path, f"it gives no usable {what}")
    return number


def _sample_file(path: Path) -> tuple[Path, list[str]]:
    part = layout_samples(path)
    if (file := part.own or part.named) is None:
        raise limits.missing_part(path, part.stated or f"{path.stem}.dat")
    note = f"it names {part.stated}, but {file.name} is read, since it has the layout's own name."
    return file, [note] * part.is_in_doubt


def _channels(path: Path, lines: list[str], count: int) -> tuple[str, ...]:
    placed = sorted((_number(path, at, "place of a channel"), name) for name, at in _entries(lines))
    if [place for place, _ in placed] != list(range(1, count + 1)):
        raise limits.damaged(path, f"its ChannelMap does not name each of {count} channels once")
    return tuple(name for _, name in placed)


def _comment(path: Path, line: str, sfreq: float) -> Marker:
    """A line is `seconds,duration,state,type,text`, and its seconds leave out any pause."""
    fields = line.split(",", 4)
    if len(fields) < 5:
        raise limits.damaged(path, "a comment has no text")
    onset, duration = (_number(path, field, "time of a comment") for field in fields[:2])
    return Marker(round(onset * sfreq), fields[4], duration)


def _pauses(path: Path, lines: list[str], sfreq: float) -> list[Marker]:
    """A line is `sample=seconds of the day`."""
    stamps = sorted([_number(path, text, "SampleTimes") for text in e] for e in _entries(lines))
    joins = []
    for (first, began), (sample, time) in itertools.pairwise(stamps):
        recorded = (sample - first) / sfreq
        lost = math.remainder(time - began - recorded, _DAY)
        if abs(lost) > _CLOCK_ERROR + _CLOCK_DRIFT * recorded:
            joins.append(Marker(int(sample), JOIN))
    return joins
