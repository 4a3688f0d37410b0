"""A continuous MATLAB signal's markers: from onsets and labels, a trigger or an event matrix."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from somabci.common.errors import UserError
from somabci.common.wording import counted
from somabci.recordings import limits
from somabci.recordings.channel_kinds import kind_by_name
from somabci.recordings.companions import event_table
from somabci.recordings.formats.mat_content import Content, last_name, marker_names, setting
from somabci.recordings.formats.mat_labels import ELSEWHERE, UNKNOWN, read_labels, usual_labels
from somabci.recordings.formats.mat_variables import Variable, is_text
from somabci.recordings.reading import Reading
from somabci.recordings.recording import BAD_SEGMENT, Marker, Recording
from somabci.recordings.triggers import trigger_markers

_LEAST_SPACING = 10  # samples; closer "onsets" are the trials' numbers
_MOST_STATES = 64


def has_cues(content: Content, n_samples: int, reading: Reading) -> bool:
    stated = (reading.variables.onsets, reading.variables.events, reading.trigger)
    return any(name in content.variables for name in stated) or bool(
        _usual_trigger(content, n_samples)
        or _usual_onsets(content, n_samples)
        or content.usual("events", _is_event_matrix)
    )


def with_markers(content: Content, recording: Recording, reading: Reading) -> Recording:
    stated, n_samples = reading.variables, recording.n_samples
    if stated.events:
        return _from_events(content, recording, stated.events)
    if stated.onsets or stated.labels or stated.labels_file:
        if not (name := stated.onsets or _usual_onsets(content, n_samples)):
            advice = (
                f"Name the variable of their sample numbers under {setting('variables.onsets')}"
            )
            raise content.error("the labels of a continuous signal need onsets", advice)
        return _from_onsets(content, recording, name, reading)
    channels = {channel.casefold() for channel in reading.channels or recording.channels}
    if name := reading.trigger or _usual_trigger(content, n_samples):
        if name.casefold() in channels:
            return recording
        return replace(recording, markers=markers_of_trigger(content, name, n_samples))
    if event_table(content.path) or "stim" in map(kind_by_name, channels):
        return recording
    if name := content.usual("events", _is_event_matrix):
        with suppress(UserError):  # only a matrix that the cohort names must fit
            return _from_events(content, recording, name)
    name = _usual_onsets(content, n_samples)
    if name and usual_labels(content, content.variables[name].shape):
        return _from_onsets(content, recording, name, reading)
    return recording.warn(*_offers(content, n_samples, name))


def markers_of_trigger(content: Content, name: str, n_samples: int) -> tuple[Marker, ...]:
    """Each with the value of the other variables that are as long, like BCI2000's states."""
    trigger = content.vector(name, "trigger", n_samples)
    if is_text(trigger):
        raise content.error(f"'{name}' holds text", "Correct 'reading.trigger'")
    found = trigger_markers(content.path, name, n_samples, lambda start, stop: trigger[start:stop])
    samples = [marker.sample for marker in found]
    states = {
        last_name(state): marker_names(content.variables[state][()][samples])
        for state in content.numbers(n_samples)[:_MOST_STATES]
        if state != name
    }
    return tuple(
        replace(marker, details={state: values[row] for state, values in states.items()})
        for row, marker in enumerate(found)
    )


def _usual_trigger(content: Content, n_samples: int) -> str | None:
    return content.usual("trigger", lambda variable: variable.shape == (n_samples,))


def _usual_onsets(content: Content, n_samples: int) -> str | None:
    def are_onsets(variable: Variable) -> bool:
        if is_text(variable) or len(variable.shape) != 1 or variable.shape[0] >= n_samples:
            return False
        onsets = variable[()].astype(float)
        are_samples = bool(((onsets >= 1) & (onsets == np.floor(onsets))).all())
        # Whole seconds would all lie at the very start.
        spread = onsets.max() > n_samples / 20 and np.median(np.diff(onsets)) >= _LEAST_SPACING
        return are_samples and bool(spread)

    return content.usual("onsets", are_onsets)


def _is_event_matrix(variable: Variable) -> bool:
    return len(variable.shape) == 2 and min(variable.shape) <= 3 and not is_text(variable)


def _holds_codes(variable: Variable) -> bool:
    return 1 < len(np.unique(variable[()])) <= 256


def _offers(content: Content, n_samples: int, onsets: str | None) -> list[str]:
    """How variables that were not used could give the markers."""
    offers = []
    long = content.numbers(n_samples)[:_MOST_STATES]
    if triggers := [name for name in long if _holds_codes(content.variables[name])]:
        offers.append(f"if a variable is its trigger, set {setting('trigger', *triggers)}.")
    small = [name for name, v in content.variables.items() if n_samples not in v.shape]
    if tables := [name for name in small if _is_event_matrix(content.variables[name])]:
        offers.append(f"if a matrix holds its events, set {setting('variables.events', *tables)}.")
    if onsets:
        others = [
            name for name in content.numbers(*content.variables[onsets].shape) if name != onsets
        ]
        offers.append(
            f"'{onsets}' seems to hold onsets. For their classes, set "
            f"{setting('variables.labels', *others)}. If another file has them, {ELSEWHERE}."
        )
    return offers


def _from_onsets(content: Content, recording: Recording, name: str, reading: Reading) -> Recording:
    onsets = content.vector(name, "variables.onsets")
    limits.check_markers(content.path, len(onsets))
    if is_text(onsets) or not ((onsets >= 1) & (onsets < 2**40)).all() or (onsets % 1).any():
        advice = "Correct 'reading.variables.onsets'"
        raise content.error("the onsets are not sample numbers, counted from 1", advice)
    labels = read_labels(content, reading.variables, [len(onsets)])
    if len(labels) != len(onsets):
        cause = f"it has {len(onsets)} onsets, but {len(labels)} labels"
        raise content.error(cause, "Correct 'reading.variables'")
    samples = onsets.astype(np.int64) - 1
    pairs = zip(samples.tolist(), labels, strict=True)
    markers = [Marker(sample, label) for sample, label in pairs if label != UNKNOWN]
    if unknown := len(labels) - len(markers):
        recording = recording.warn(
            f"{counted(unknown, 'trial')} without a class: left out. If another file has the "
            f"classes, {ELSEWHERE}."
        )
    if flags := content.usual("artefacts", lambda v: v.shape == onsets.shape and not is_text(v)):
        bad = samples[content.variables[flags][()] > 0].tolist()
        markers += [Marker(sample, BAD_SEGMENT, 1 / recording.sfreq) for sample in bad]
    return replace(recording, markers=tuple(markers))


def _from_events(content: Content, recording: Recording, name: str) -> Recording:
    """A row for each event: OpenViBE's time, code and length, or MNE's sample, 0 and code."""
    variable = content.named(name, "variables.events")
    advice = f"Correct 'reading.variables.events', or set {setting('variables.onsets')}"
    if not _is_event_matrix(variable):
        raise content.error(f"'{name}' is not a matrix of 2 or 3 columns", advice)
    limits.check_markers(content.path, max(variable.shape))
    table = variable[()].astype(float)
    table = table.T if table.shape[1] > 3 else table
    times, codes = table[:, 0], table[:, 1]
    is_mne = table.shape[1] == 3 and not codes.any()
    codes = table[:, 2] if is_mne else codes
    if not (np.abs(table) < 2**40).all() or (np.diff(times) < 0).any() or (codes % 1).any():
        raise content.error(f"the rows of '{name}' are not a rising time, then a code", advice)
    start = 0.0
    if clock := content.usual("times", lambda v: v.shape == (recording.n_samples,)):
        start = float(np.nan_to_num(content.variables[clock][(slice(1),)][0], posinf=0, neginf=0))
    if (times % 1).any() or times.max() - start <= recording.n_samples / recording.sfreq:
        samples, unit = np.rint((times - start) * recording.sfreq), "seconds"
    else:
        first = 0 if is_mne else 1
        samples, unit = times - first, f"samples, counted from {first}"
    pairs = zip(samples.tolist(), marker_names(codes), strict=True)
    marked = replace(recording, markers=tuple(Marker(int(at), code) for at, code in pairs))
    return marked.warn(f"the first column of '{name}' is read as {unit}.")
