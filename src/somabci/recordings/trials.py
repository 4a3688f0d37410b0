"""The cued trials of a session."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from somabci.common.arrays import Ints
from somabci.common.errors import UserError
from somabci.common.wording import counted, listed
from somabci.physiology.rejection import overlapping
from somabci.recordings.recording import Recording

_LEAST_SHARED = 0.75  # of the EEG channels; below it, two runs were made with different caps


@dataclass(frozen=True)
class Trials:
    """Trials in recorded order, over runs that share their EEG channels and sampling rate."""

    runs: tuple[Recording, ...]  # each continuous: a run with joins is here as its pieces
    classes: tuple[str, ...]
    run: Ints  # index into runs
    cue: Ints  # sample within the run
    label: Ints  # index into classes
    warnings: tuple[str, ...]
    n_cut_off: int = 0  # cues that are left out because their window does not fit
    n_marked_bad: int = 0  # trials that are left out because the file marks them so

    @property
    def sfreq(self) -> float:
        return self.runs[0].sfreq

    @property
    def channels(self) -> tuple[str, ...]:
        return self.runs[0].channels

    @property
    def n_runs(self) -> int:
        return sum(run.offset == 0 for run in self.runs)

    @property
    def whole_run(self) -> Ints:
        """Each trial's run as it was recorded, which all the pieces between its joins share."""
        return (np.cumsum([run.offset == 0 for run in self.runs]) - 1)[self.run]

    def counts(self) -> dict[str, int]:
        counts = np.bincount(self.label, minlength=len(self.classes))
        return dict(zip(self.classes, counts.tolist(), strict=True))

    def subset(self, index: Ints) -> "Trials":
        return replace(self, run=self.run[index], cue=self.cue[index], label=self.label[index])

    def pick(self, channels: Sequence[str]) -> "Trials":
        return replace(self, runs=tuple(run.pick(channels) for run in self.runs))

    def limit(self, which: str, per_class: int) -> "Trials":
        """The `first` or `last` so many of each class, or `all`."""
        part = {"first": slice(per_class), "last": slice(-per_class, None), "all": slice(None)}
        kept = [np.flatnonzero(self.label == k)[part[which]] for k in range(len(self.classes))]
        return self.subset(np.sort(np.concatenate(kept)))


def window_samples(window: tuple[float, float], sfreq: float) -> tuple[int, int]:
    """A window in seconds as its first sample after the cue, and its length."""
    return round(window[0] * sfreq), round((window[1] - window[0]) * sfreq)


def find_trials(
    runs: Sequence[Recording], classes: Sequence[str], window: tuple[float, float]
) -> Trials:
    """Every cue of these classes whose window lies inside a continuous stretch of its run."""
    runs = common_eeg(runs)
    pieces = [piece for run in runs for piece in run.pieces()]
    offset, length = window_samples(window, runs[0].sfreq)
    rows, cut_off = [], defaultdict(list)
    for index, piece in enumerate(pieces):
        for marker in piece.markers:
            if marker.name not in classes:
                continue
            if 0 <= marker.sample + offset <= piece.n_samples - length:
                rows.append((index, marker.sample, classes.index(marker.name)))
            else:
                cut_off[piece.name].append(piece.time_of(marker.sample))
    warnings = run_warnings(runs) + [
        f"{name}: {counted(len(times), 'trial')} cut off and left out, at {listed(times, most=3)}."
        for name, times in cut_off.items()
    ]
    run, cue, label = np.array(rows, dtype=int).reshape(-1, 3).T
    n_cut_off = sum(map(len, cut_off.values()))
    return Trials(tuple(pieces), tuple(classes), run, cue, label, tuple(warnings), n_cut_off)


def without_marked_bad(trials: Trials, window: tuple[float, float]) -> Trials:
    """Without those whose cue or window touches a bad segment, and with a warning per file."""
    offset, length = window_samples(window, trials.sfreq)
    bad = np.zeros(len(trials.cue), bool)
    times: dict[str, list[str]] = defaultdict(list)
    for index in np.unique(trials.run):
        run, own = trials.runs[index], trials.run == index
        cues, segments = trials.cue[own], run.bad_segments().round()
        bad[own] = overlapping(cues + offset, length, segments) | overlapping(cues, 1, segments)
        times[run.name] += map(run.time_of, cues[bad[own]].tolist())
    notes = [
        f"{name}: {counted(len(at), 'trial')} marked bad and left out, at {listed(at, most=3)}."
        for name, at in times.items()
        if at
    ]
    kept = trials.subset(np.flatnonzero(~bad))
    return replace(kept, warnings=(*trials.warnings, *notes), n_marked_bad=int(bad.sum()))


def run_warnings(runs: Sequence[Recording]) -> list[str]:
    return merged_warnings((run.name, run.warnings) for run in runs)


def merged_warnings(by_file: Iterable[tuple[str, Sequence[str]]]) -> list[str]:
    """Each warning once, after the files that it is about."""
    about = defaultdict(list)
    for name, warnings in by_file:
        for warning in dict.fromkeys(warnings):
            about[warning].append(name)
    return [f"{listed(names, most=1)}: {warning}" for warning, names in about.items()]


def common_eeg(runs: Sequence[Recording]) -> list[Recording]:
    """The runs with the EEG channels that all of them have, in the first run's order."""
    first = runs[0]
    channels = first.channels_of("eeg")
    if not channels:
        raise UserError(f"{first.name}: has no EEG channel. Check the file's channel types.")
    runs = [_spelt_as(run, channels) for run in runs]
    for run in runs[1:]:
        if run.sfreq != first.sfreq:
            raise UserError(
                f"{run.name}: sampled at {run.sfreq:g} Hz, but {first.name} at {first.sfreq:g} Hz. "
                "Make them separate sessions, or leave one out."
            )
        own = run.channels_of("eeg")
        shared = [name for name in channels if name in own]
        if len(shared) < _LEAST_SHARED * max(len(own), len(first.channels_of("eeg"))):
            raise UserError(
                f"{run.name} and {first.name}: only one has "
                f"{listed(sorted({*own, *first.channels_of('eeg')} - {*shared}))}. Make them "
                "separate sessions, or list these channels under 'reading.drop'."
            )
        channels = shared
    return [_with_channels(run, channels) for run in runs]


def _spelt_as(run: Recording, channels: list[str]) -> Recording:
    spelling = {name.casefold(): name for name in channels if name not in run.channels}
    names = tuple(
        name if name in channels else spelling.pop(name.casefold(), name) for name in run.channels
    )
    if names == run.channels:
        return run
    return replace(run, channels=names).warn("channel names differ in case from the first run's.")


def _with_channels(run: Recording, channels: list[str]) -> Recording:
    own = run.channels_of("eeg")
    if extra := [name for name in own if name not in channels]:
        run = run.warn(f"not usable in every run, so not analysed: {listed(extra)}.")
    if [name for name in own if name in channels] != channels:
        run = run.warn("its channels are in another order than the first run's, and are matched.")
    return run.pick(channels)
