"""Finding a MATLAB file's signal, with its axes, rate and channels; asking where that fails."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from somabci.common.arrays import Floats
from somabci.common.errors import UserError, suggest
from somabci.recordings import limits
from somabci.recordings.formats.cut_trials import joined
from somabci.recordings.formats.headers import numbered_channels
from somabci.recordings.formats.matlab.variables import Variable, is_text
from somabci.recordings.recording import Recording
from somabci.recordings.settings import Reading

# Where the cohort names no variable, these are tried, whatever their case and underscores.
_USUAL = {
    "sfreq": "fs srate sfreq fsample samplerate samplingrate samplingfreq samplingfrequency",
    "channels": "channels channelnames chnames channames clab label labels",
    "labels": "labels label classlabel classlabels trialinfo y truey",
    "trigger": "trig trigger triggers stimuluscode",
    "onsets": "onsets onset trial pos",
    "events": "stims events",
    "times": "sampletime",
    "artefacts": "artifacts artefacts artifactselection",
}
_TIME_AXES = ("time", "times", "t", "timevec", "timeaxis", "time_axis")
_FIELDTRIP_TRIAL = re.compile(r"(.*\.|)trial(\.\d+)?")


@dataclass(frozen=True)
class Content:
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
                if last_name(name).lower().replace("_", "") == wanted and fits(variable):
                    return name
        return None

    def numbers(self, *shape: int) -> list[str]:
        """The variables that hold numbers in this shape."""
        return [name for name, v in self.variables.items() if v.shape == shape and not is_text(v)]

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


def last_name(name: str) -> str:
    return name.rsplit(".", 1)[-1]


def setting(key: str, *choices: str) -> str:
    """A key of `reading`, and how to give it to a command."""
    flags = " or ".join(f"--reading {key}={choice}" for choice in choices[:4] or ["NAME"])
    return f"'reading.{key}' (as in {flags})"


def marker_names(values: NDArray[Any]) -> list[str]:
    return [value if isinstance(value, str) else f"{value:.15g}" for value in values.tolist()]


def fieldtrip_fields(content: Content, name: str) -> tuple[str, str] | None:
    """If `name` holds FieldTrip's trials or one of them: the variables of its times and labels."""
    if not (found := _FIELDTRIP_TRIAL.fullmatch(name)):
        return None
    time, label = f"{found[1]}time", f"{found[1]}label"
    has_time = time in content.variables or f"{time}.1" in content.variables
    has_names = label in content.variables and is_text(content.variables[label])
    return (time + (found[2] or ""), label) if has_time and has_names else None


def time_axes(content: Content, name: str, n_trials: int, n_samples: int) -> Iterator[Floats]:
    """The variables that rise along the trials in `name`, with one row or a row for each trial."""
    fields, struct = fieldtrip_fields(content, name), name.rpartition(".")[0]
    for key in fields[:1] if fields else content.variables:
        variable = content.variables.get(key)
        is_time = last_name(key).lower() in _TIME_AXES and key.rpartition(".")[0] in (struct, "")
        if variable is None or not (fields or is_time) or is_text(variable) or n_samples < 2:
            continue
        if variable.shape in ((n_samples,), (n_trials, n_samples), (n_samples, n_trials)):
            times = np.atleast_2d(variable[()]).astype(float)
            times = times if times.shape[1] == n_samples else times.T
            if (np.abs(times) < 1e15).all() and (np.diff(times) > 0).all():
                yield times


def find_axes(content: Content, name: str, n_trials: int | None, reading: Reading) -> list[str]:
    """Unless stated, the trials' and the channels' axes are known by their labels and names.

    Without names, samples outnumber channels.
    """
    shape = content.variables[name].shape
    axes: list[str] = list(reading.axes or ())
    fields = fieldtrip_fields(content, name)
    if not axes and fields and content.variables[fields[1]].shape == shape[-2:-1]:
        axes = ["trials", "channels", "samples"][-len(shape) :]
    if not axes and (len(shape) == 2 or shape.count(n_trials) == 1):
        first, second = (n for n in shape if len(shape) == 2 or n != n_trials)
        named = [n for n in (first, second) if _has_names_for(content, n, reading)]
        is_first = named == [first] if len(named) == 1 else first < second
        axes = ["channels", "samples"] if is_first else ["samples", "channels"]
        if len(shape) == 3:
            axes.insert(shape.index(n_trials), "trials")
    if len(axes) == len(shape) and (
        len(axes) == 2 or n_trials in (None, shape[axes.index("trials")])
    ):
        return axes
    others = [["channels", "trials"], ["trials", "channels"]] if len(shape) == 3 else [["channels"]]
    longest = shape.index(max(shape))
    orders = [",".join([*order[:longest], "samples", *order[longest:]]) for order in others]
    raise content.error(
        f"cannot tell the axes of a signal of size {shape}"
        + (f" with {n_trials} labels" if n_trials else ""),
        f"State their order under {setting('axes', *orders)}",
    )


def _has_names_for(content: Content, count: int, reading: Reading) -> bool:
    if reading.channels:
        return len(reading.channels) == count
    name = reading.variables.channels or _usual_channels(content, count)
    return name in content.variables and content.variables[name].shape == (count,)


def as_recording(
    content: Content, name: str, signal: Variable, axes: list[str], reading: Reading
) -> Recording:
    """Without markers, and with any trials laid end to end."""
    size = dict(zip(axes, signal.shape, strict=True))
    limits.check_channels(content.path, size["channels"])

    def trial(number: int, start: int, stop: int) -> Floats:
        where: dict[str, Any] = {"trials": number, "samples": slice(start, stop)}
        block = signal[tuple(where.get(axis, slice(None)) for axis in axes)].astype(np.float64)
        return block if axes.index("channels") < axes.index("samples") else block.T

    clock = _clock(trial(0, 0, min(size["samples"], 1000))[0])
    # Of several FieldTrip structs, each has its own names, and may have a rate only in its times.
    time, label = fieldtrip_fields(content, name) or (None, None)
    times = content.variables.get(f"{time}.1", content.variables.get(f"{time}"))
    by_times = None
    if times is not None and not is_text(times) and len(times.shape) <= 2:
        by_times = _clock(np.atleast_2d(times[()])[0])
    is_named = label is not None and content.variables[label].shape == (size["channels"],)
    names = reading.variables.channels or (label if is_named else None)
    return Recording(
        name=str(content.path),
        sfreq=_sfreq(content, reading, clock or by_times),
        channels=_channels(content, size["channels"], names),
        kinds=("misc" if clock else "eeg", *("eeg",) * (size["channels"] - 1)),
        n_samples=size["samples"] * size.get("trials", 1),
        read=joined(trial, size["samples"]),
    )


def named_signal(content: Content, name: str, key: str) -> Variable:
    signal = content.named(name, key)
    if len(signal.shape) not in (2, 3):
        raise content.error(f"'{name}' does not have 2 or 3 axes", f"Correct 'reading.{key}'")
    return signal


def _clock(first_channel: Floats) -> float | None:
    """Simulink writes the time as the first row. Returns its rate, if this is such a row."""
    steps = np.diff(first_channel)
    if len(steps) > 10 and 0 < steps[0] <= 1 and np.allclose(steps, steps[0], rtol=1e-3, atol=0):
        return float(f"{1 / steps.mean():.7g}")
    return None


def _sfreq(content: Content, reading: Reading, clock: float | None) -> float:
    name = reading.variables.sfreq or content.usual("sfreq", lambda v: v.shape == ())
    stated = None
    if name and not is_text(value := content.vector(name, "variables.sfreq", 1)):
        stated = float(value[0])
    if (sfreq := stated or clock or reading.sfreq) is None:
        advice = f"Give it in Hz under {setting('sfreq', _rate_by_source_time(content) or 'HZ')}"
        if scalars := content.numbers():
            advice += f", or its variable under {setting('variables.sfreq', *scalars)}"
        raise content.error("the sampling rate was not found", advice)
    limits.check_sfreq(content.path, sfreq)
    return sfreq


def _rate_by_source_time(content: Content) -> str | None:
    """BCI2000's export has a 16-bit clock in ms. It is too rough to be used without asking."""
    clock = content.variables.get("SourceTime")
    if clock is None or is_text(clock) or len(clock.shape) != 1:
        return None
    steps = np.diff(np.nan_to_num(clock[()].astype(float), posinf=0, neginf=0)) % 2**16
    ticks = np.flatnonzero(steps)
    if len(ticks) < 100:
        return None
    return f"{1000 * (ticks[-1] - ticks[0]) / steps[ticks[1:]].sum():.0f}"


def _usual_channels(content: Content, count: int) -> str | None:
    return content.usual(
        "channels", lambda v: is_text(v) and v.shape == (count,) and len(set(v[()])) > count / 2
    )


def _channels(content: Content, count: int, name: str | None) -> tuple[str, ...]:
    name = name or _usual_channels(content, count)
    if name is None:
        return numbered_channels(count)
    return tuple(map(str, content.vector(name, "variables.channels", count).tolist()))
