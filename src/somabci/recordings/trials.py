"""The cued trials of a session."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from somabci.arrays import Ints
from somabci.errors import UserError
from somabci.recordings.recording import Recording


@dataclass(frozen=True)
class Trials:
    """Trials in recorded order, over runs that share their EEG channels and sampling rate."""

    runs: tuple[Recording, ...]
    classes: tuple[str, ...]
    run: Ints  # index into runs
    cue: Ints  # sample within the run
    label: Ints  # index into classes
    warnings: tuple[str, ...]

    @property
    def sfreq(self) -> float:
        return self.runs[0].sfreq

    @property
    def channels(self) -> tuple[str, ...]:
        return self.runs[0].channels

    def counts(self) -> dict[str, int]:
        counts = np.bincount(self.label, minlength=len(self.classes))
        return dict(zip(self.classes, counts.tolist(), strict=True))

    def subset(self, index: Ints) -> "Trials":
        return replace(self, run=self.run[index], cue=self.cue[index], label=self.label[index])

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
    """Every cue of these classes whose window lies inside its run."""
    runs = common_eeg(runs)
    offset, length = window_samples(window, runs[0].sfreq)
    rows, warnings = [], [f"{run.name}: {warning}" for run in runs for warning in run.warnings]
    for index, run in enumerate(runs):
        for marker in run.markers:
            if marker.name not in classes:
                continue
            if 0 <= marker.sample + offset <= run.n_samples - length:
                rows.append((index, marker.sample, classes.index(marker.name)))
            else:
                warnings.append(
                    f"{run.name}: the trial at {marker.sample / run.sfreq:.1f} s is cut off "
                    "and is left out."
                )
    run_index, cue, label = np.array(rows, dtype=int).reshape(-1, 3).T
    return Trials(tuple(runs), tuple(classes), run_index, cue, label, tuple(warnings))


def common_eeg(runs: Sequence[Recording]) -> list[Recording]:
    """The runs with their EEG channels alone, in the first run's order."""
    first = runs[0]
    channels = first.channels_of("eeg")
    if not channels:
        raise UserError(f"{first.name}: has no EEG channel. Check the file's channel types.")
    for run in runs[1:]:
        if run.sfreq != first.sfreq:
            raise UserError(
                f"{run.name}: sampled at {run.sfreq:g} Hz, but {first.name} at {first.sfreq:g} Hz. "
                "Make them separate sessions, or leave one out."
            )
        if odd := set(channels) ^ set(run.channels_of("eeg")):
            raise UserError(
                f"{run.name} and {first.name}: only one has {', '.join(sorted(odd))}. "
                "Make them separate sessions, or leave one out."
            )
    return [run.pick(channels) for run in runs]
