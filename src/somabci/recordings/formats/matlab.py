"""MATLAB files: a continuous signal, as g.tec exports it, or one already cut into trials."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from somabci.common.arrays import Floats
from somabci.common.errors import UserError, suggest
from somabci.recordings import limits
from somabci.recordings.formats.binary import numbered_channels
from somabci.recordings.formats.cut_trials import joined, mark_trials
from somabci.recordings.formats.mat_variables import Variable, is_text, read_variables
from somabci.recordings.reading import Reading
from somabci.recordings.recording import Marker, Recording
from somabci.recordings.triggers import trigger_markers

# Where the cohort names no variable, these are tried, whatever their case and underscores.
_USUAL = {
    "sfreq": "fs srate sfreq fsample samplerate samplingrate samplingfrequency",
    "channels": "channels channelnames chnames channames clab label labels",
    "labels": "labels label classlabel classlabels trialinfo y",
    "trigger": "trig trigger triggers",
}


@dataclass(frozen=True)
class _Content:
    path: Path
    variables: dict[str, Variable]

    def named(self, name: str, key: str) -> Variable:
        if name not in self.variables:
            hint = suggest(name, list(self.variables)[:200])
            raise UserError(f"{self.path}: has no variable '{name}' ('reading.{key}'). {hint}")
        return self.variables[name]

    def usual(self, role: str, fits: Callable[[Variable], bool]) -> str | None:
        for wanted in _USUAL[role].split():
            for name, variable in self.variables.items():
                if name.split(".")[-1].lower().replace("_", "") == wanted and fits(variable):
                    return name
        return None

    def vector(self, name: str, key: str, length: int | None = None) -> NDArray[Any]:
        variable = self.named(name, key)
        size = math.prod(variable.shape)
        if len(variable.shape) > 1 or size != (length or size):
            wanted = f"{length} value(s)" if length else "a vector"
            raise self.error(f"'{name}' should hold {wanted}", f"Correct 'reading.{key}'")
        return np.atleast_1d(variable[()])

    def error(self, cause: str, advice: str) -> UserError:
        sizes = [
            f"{name} ({' × '.join(map(str, variable.shape)) or 1})"
            for name, variable in list(self.variables.items())[:30]
        ]
        return UserError(
            f"{self.path}: {cause}. It holds {', '.join(sizes) or 'nothing'}. {advice}."
        )


def read(path: Path, reading: Reading) -> Recording:
    content = _Content(path, read_variables(path))
    signal = _signal(content, reading.variables.signal)
    labels = _labels(content, signal, reading)
    axes = _axes(content, signal.shape, labels, reading)
    size = dict(zip(axes, signal.shape, strict=True))
    limits.check_channels(path, size["channels"])

    def trial(number: int, start: int, stop: int) -> Floats:
        where: dict[str, Any] = {"trials": number, "samples": slice(start, stop)}
        block = signal[tuple(where.get(axis, slice(None)) for axis in axes)].astype(np.float64)
        return block if axes.index("channels") < axes.index("samples") else block.T

    clock = _clock(trial(0, 0, min(size["samples"], 1000))[0])
    recording = Recording(
        name=str(path),
        sfreq=_sfreq(content, reading, clock),
        channels=_channels(content, size["channels"], reading.variables.channels),
        kinds=("misc" if clock else "eeg", *("eeg",) * (size["channels"] - 1)),
        n_samples=size["samples"] * size.get("trials", 1),
        read=joined(trial, size["samples"]),
    )
    if "trials" in size:
        return mark_trials(recording, labels, reading.trial_start)
    return replace(recording, markers=_markers(content, recording, labels, reading))


def _signal(content: _Content, name: str | None) -> Variable:
    """Unless named: the one array that is clearly the largest."""
    if name is None:
        sizes = {
            key: math.prod(v.shape) for key, v in content.variables.items() if len(v.shape) > 1
        }
        large = [key for key, size in sizes.items() if 2 * size > max(sizes.values())]
        if len(large) != 1:
            advice = "Name it under 'reading.variables.signal'"
            raise content.error("it is not clear which variable is the EEG", advice)
        name = large[0]
    signal = content.named(name, "variables.signal")
    if len(signal.shape) not in (2, 3):
        raise content.error(
            f"'{name}' does not have 2 or 3 axes", "Correct 'reading.variables.signal'"
        )
    return signal


def _labels(content: _Content, signal: Variable, reading: Reading) -> list[str]:
    def one_a_trial(variable: Variable) -> bool:
        if len(variable.shape) != 1 or (len(signal.shape) == 3 and variable.shape[0] not in shape):
            return False
        limits.check_markers(content.path, variable.shape[0])
        return len(np.unique(variable[()])) < variable.shape[0]  # channel names never repeat

    shape = signal.shape
    if len(shape) == 2 and not (reading.variables.onsets or reading.variables.labels):
        return []
    name = reading.variables.labels or content.usual("labels", one_a_trial)
    if name is None:
        advice = "Name their variable under 'reading.variables.labels'"
        raise content.error("the trials' classes were not found", advice)
    limits.check_markers(content.path, math.prod(content.named(name, "variables.labels").shape))
    labels = content.vector(name, "variables.labels").tolist()
    return [label if isinstance(label, str) else f"{label:.15g}" for label in labels]


def _axes(
    content: _Content, shape: tuple[int, ...], labels: list[str], reading: Reading
) -> list[str]:
    """Unless stated: trials are as many as labels, and samples more than channels."""
    axes: list[str] = list(reading.axes or ())
    if not axes and (len(shape) == 2 or shape.count(len(labels)) == 1):
        first, second = (n for n in shape if len(shape) == 2 or n != len(labels))
        axes = ["channels", "samples"] if first < second else ["samples", "channels"]
        if len(shape) == 3:
            axes.insert(shape.index(len(labels)), "trials")
    fit = len(axes) == len(shape) and (len(axes) == 2 or shape[axes.index("trials")] == len(labels))
    if not fit:
        raise content.error(
            f"cannot tell the axes of a signal of size {shape} with {len(labels)} labels",
            "State their order under 'reading.axes', as in [trials, channels, samples]",
        )
    return axes


def _clock(first_channel: Floats) -> float | None:
    """Simulink writes the time as the first row. Returns its rate, if this is such a row."""
    steps = np.diff(first_channel)
    if len(steps) > 10 and 0 < steps[0] <= 1 and np.allclose(steps, steps[0], rtol=1e-3, atol=0):
        return float(f"{1 / steps.mean():.7g}")
    return None


def _sfreq(content: _Content, reading: Reading, clock: float | None) -> float:
    name = reading.variables.sfreq or content.usual("sfreq", lambda v: v.shape == ())
    stated = None
    if name and not is_text(value := content.vector(name, "variables.sfreq", 1)):
        stated = float(value[0])
    if (sfreq := stated or clock or reading.sfreq) is None:
        advice = "Give it under 'reading.sfreq', or its variable under 'reading.variables.sfreq'"
        raise content.error("the sampling rate was not found", advice)
    limits.check_sfreq(content.path, sfreq)
    return sfreq


def _channels(content: _Content, count: int, name: str | None) -> tuple[str, ...]:
    name = name or content.usual(
        "channels", lambda v: is_text(v) and v.shape == (count,) and len(set(v[()])) > count / 2
    )
    if name is None:
        return numbered_channels(count)
    return tuple(map(str, content.vector(name, "variables.channels", count).tolist()))


def _markers(
    content: _Content, recording: Recording, labels: list[str], reading: Reading
) -> tuple[Marker, ...]:
    n_samples = recording.n_samples
    if labels:
        if not reading.variables.onsets:
            advice = "Name the variable of their sample numbers under 'reading.variables.onsets'"
            raise content.error("the labels of a continuous signal need onsets", advice)
        onsets = content.vector(reading.variables.onsets, "variables.onsets", len(labels))
        if is_text(onsets) or not ((onsets >= 1) & (onsets < 2**40)).all() or (onsets % 1).any():
            advice = "Correct 'reading.variables.onsets'"
            raise content.error("the onsets are not sample numbers, counted from 1", advice)
        return tuple(Marker(int(at) - 1, label) for at, label in zip(onsets, labels, strict=True))
    name = reading.trigger or content.usual("trigger", lambda v: v.shape == (n_samples,))
    channels = {channel.casefold() for channel in reading.channels or recording.channels}
    if name is None or name.casefold() in channels:
        return ()
    trigger = content.vector(name, "trigger", n_samples)
    return trigger_markers(content.path, name, n_samples, lambda start, stop: trigger[start:stop])
