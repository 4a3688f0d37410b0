"""From a session's runs to its trials. Every analysis, map and check starts at `examine_cues`."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from somabci.common.arrays import Ints, Mask
from somabci.common.wording import counted, listed
from somabci.physiology.rejection import overlapping
from somabci.recordings.recording import Recording
from somabci.trials.levels import without_eeg
from somabci.trials.raw_windows import RawWindows
from somabci.trials.runs import common_eeg, run_warnings

# The faults that a trial can have. Each completes the sentence "3 trials … and left out".
CUT_OFF = "cut off"  # the recording ends or breaks in its window
MARKED_BAD = "marked bad"
NO_EEG = "without EEG"  # zeros, a held value, a rail, or only the amplifier's noise
REJECTED = "over the limit of 'preprocess.reject'"
_BY_TRIAL = ("run", "cue", "label", "marker", "fault")


@dataclass(frozen=True)
class Trials:
    """Trials in recorded order, over runs that share their EEG channels and sampling rate."""

    runs: tuple[Recording, ...]  # each continuous: a run with joins is here as its pieces
    classes: tuple[str, ...]
    offset: int  # of a trial's window: its first sample, from the cue
    length: int  # of that window, in samples
    run: Ints  # index into runs
    cue: Ints  # sample within the run
    label: Ints  # index into classes
    marker: NDArray[Any]  # the cue's Marker
    fault: NDArray[Any]  # why the trial cannot be used; "" if it can
    warnings: tuple[str, ...]
    left_out: Mapping[str, int] = field(default_factory=dict)  # by fault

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
    def files(self) -> str:
        """How messages name the session."""
        more = self.n_runs - 1
        return self.runs[0].name + (f" and {more} more" if more else "")

    @property
    def whole_run(self) -> Ints:
        """Each trial's run as it was recorded, which all the pieces between its joins share."""
        return (np.cumsum([run.offset == 0 for run in self.runs]) - 1)[self.run]

    @property
    def starts(self) -> Ints:
        return self.cue + self.offset

    def raw_windows(self) -> RawWindows:
        return RawWindows(self.runs, self.run, self.starts, self.length)

    def counts(self) -> dict[str, int]:
        counts = np.bincount(self.label, minlength=len(self.classes))
        return dict(zip(self.classes, counts.tolist(), strict=True))

    def subset(self, chosen: Ints | Mask) -> "Trials":
        return replace(self, **{name: getattr(self, name)[chosen] for name in _BY_TRIAL})

    def pick(self, channels: Sequence[str]) -> "Trials":
        return replace(self, runs=tuple(run.pick(channels) for run in self.runs))

    def limit(self, which: str, per_class: int) -> "Trials":
        """The `first` or `last` so many of each class, or `all`."""
        part = {"first": slice(per_class), "last": slice(-per_class, None), "all": slice(None)}
        kept = [np.flatnonzero(self.label == k)[part[which]] for k in range(len(self.classes))]
        return self.subset(np.sort(np.concatenate(kept)))

    def without(self, fault: str) -> "Trials":
        """Without the trials that have this fault, and with a warning for each file."""
        has_it, times = self.fault == fault, defaultdict(list)
        for index, cue in zip(self.run[has_it].tolist(), self.cue[has_it].tolist(), strict=True):
            times[self.runs[index].name].append(self.runs[index].time_of(cue))
        notes = [
            f"{name}: {counted(len(at), 'trial')} {fault} and left out, at {listed(at, most=3)}."
            for name, at in times.items()
        ]
        left_out = {**self.left_out, fault: int(has_it.sum())}
        return replace(self.subset(~has_it), warnings=(*self.warnings, *notes), left_out=left_out)

    def usable(self) -> "Trials":
        """Those with no fault."""
        trials = self
        for fault in sorted(set(self.fault.tolist()) - {""}):
            trials = trials.without(fault)
        return trials


def window_samples(window: tuple[float, float], sfreq: float) -> tuple[int, int]:
    """A window in seconds as its first sample after the cue, and its length."""
    return round(window[0] * sfreq), round((window[1] - window[0]) * sfreq)


def find_trials(
    runs: Sequence[Recording],
    classes: Sequence[str],
    window: tuple[float, float],
    headers_only: bool = False,
) -> Trials:
    """Every cue of these classes whose window, in seconds, lies inside a continuous stretch."""
    offset, length = window_samples(window, runs[0].sfreq)
    return examine_cues(runs, classes, offset, length, headers_only=headers_only).without(CUT_OFF)


def examine_cues(
    runs: Sequence[Recording],
    classes: Sequence[str],
    offset: int,
    length: int,
    slack: int = 0,
    headers_only: bool = False,
) -> Trials:
    """Every cue of these classes, with its fault. A window may lack `slack` samples at each end.

    With `headers_only` no sample is read, so trials without EEG are not found.
    """
    runs = common_eeg(runs)
    pieces = tuple(piece for run in runs for piece in run.pieces())
    cues = [
        (n, own) for n, piece in enumerate(pieces) for own in piece.markers if own.name in classes
    ]
    trials = Trials(
        runs=pieces,
        classes=tuple(classes),
        offset=offset,
        length=length,
        run=np.array([index for index, _ in cues], int),
        cue=np.array([marker.sample for _, marker in cues], int),
        label=np.array([classes.index(marker.name) for _, marker in cues], int),
        marker=np.array([marker for _, marker in cues], object),
        fault=np.array([marker.fault for _, marker in cues], object),
        warnings=tuple(run_warnings(runs)),
    )
    trials.fault[_is_marked_bad(trials)] = MARKED_BAD
    trials.fault[_is_cut_off(trials, slack)] = CUT_OFF
    if not headers_only and length > 1:
        rest = np.flatnonzero(trials.fault == "")
        trials.fault[rest[without_eeg(trials.raw_windows().subset(rest))]] = NO_EEG
    return trials


def _is_cut_off(trials: Trials, slack: int) -> Mask:
    first, ends = trials.cue + trials.offset, np.array([run.n_samples for run in trials.runs])
    return (first < -slack) | (first + trials.length > ends[trials.run] + slack)


def _is_marked_bad(trials: Trials) -> Mask:
    """The cue or the window touches a bad segment."""
    bad = np.zeros(len(trials.cue), bool)
    for index in np.unique(trials.run):
        own, segments = trials.run == index, trials.runs[index].bad_segments().round()
        cues = trials.cue[own]
        in_window = overlapping(cues + trials.offset, trials.length, segments)
        bad[own] = in_window | overlapping(cues, 1, segments)
    return bad
