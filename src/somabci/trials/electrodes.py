"""Faults of single electrodes and trials: dead, bridged and lost channels, and trials of odd size.

They are named, and decoding goes on with them. `steps` is what `RawWindows.steps` gives.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from somabci.common.arrays import Floats, Mask
from somabci.common.wording import counted, listed
from somabci.recordings.recording import Recording
from somabci.trials.finding import Trials
from somabci.trials.levels import has_faded, is_dead, is_far_smaller, level_of
from somabci.trials.runs import merged_warnings

_SAMPLED = 8  # trials of a run, for what holds in most of them
_OFTEN = 0.1  # of a run's trials
_BRIDGED = 1e-3  # the power of two channels' difference, as a share of theirs
_EXTREME = 10.0  # times the usual level
_FEWEST_WEAK = 3  # trials


def dead_channels(trials: Trials, levels: Floats) -> Mask:
    """Trials × channels. A weak channel beside an artefact is not dead, so it must be so often."""
    dead = is_dead(levels) | has_faded(levels)
    for own in _by_run(trials):
        dead[own] &= (dead[own].mean(axis=0) >= _OFTEN) | (levels[own] == 0)
    return dead


def dead_lines(trials: Trials, dead: Mask) -> list[str]:
    """A line for each run with dead channels; runs that are alike share one."""
    by_file = []
    for own in _by_run(trials):
        by_count = defaultdict(list)
        for name, count in zip(trials.channels, dead[own].sum(axis=0).tolist(), strict=True):
            by_count[count].append(name)
        lines = [
            f"{listed(names)} {'is' if len(names) == 1 else 'are'} dead"
            + (f" in {count} of {own.sum()} trials." if count < own.sum() else ".")
            for count, names in by_count.items()
            if count
        ]
        by_file.append((_file(trials, own), lines))
    return merged_warnings(by_file)


def lost_lines(runs: Sequence[Recording], channels: Sequence[str]) -> list[str]:
    """Why each of these channels, which the cap has, is not taken as EEG in a run."""
    known = [name for name in channels if any(name in (*r.channels, *r.reasons) for r in runs)]

    def lines(run: Recording) -> Iterator[str]:
        for name in (name for name in known if name not in run.channels_of("eeg")):
            yield f"{name} is left out: {run.reasons.get(name) or 'it is missing or not EEG'}."

    return merged_warnings((run.name, list(lines(run))) for run in runs)


def usual_covariance(trials: Trials, steps: Floats) -> Floats:
    """Channels × channels, in which each sampled trial weighs the same."""
    return np.sum([_covariances(steps, own).sum(axis=0) for own in _by_run(trials)], 0, float)


def bridge_lines(trials: Trials, steps: Floats, dead: Mask, known: Mask) -> list[str]:
    """Channels that are nearly equal in most trials of a run, but for the pairs in `known`."""
    by_file = []
    for own in _by_run(trials):
        covariances = _covariances(steps, own)
        power = np.einsum("tcc->tc", covariances)
        both = power[:, np.newaxis] + power[..., np.newaxis]
        same = (both - 2 * covariances < _BRIDGED * both / 2).mean(axis=0) > 0.5
        live = dead[own].mean(axis=0) < 0.5
        same &= np.outer(live, live) & ~known
        np.fill_diagonal(same, True)
        groups = dict.fromkeys(tuple(np.array(trials.channels)[row].tolist()) for row in same)
        lines = [
            f"{listed(list(names))} are bridged: they hold the same signal."
            for names in groups
            if len(names) > 1
        ]
        by_file.append((_file(trials, own), lines))
    return merged_warnings(by_file)


def extreme_lines(trials: Trials, levels: Floats) -> list[str]:
    """Trials in which a channel is far larger than it, and than the whole cap, usually is."""
    usual = np.median(levels, axis=0)
    ratios = levels / np.maximum(usual, max(float(np.median(usual)), 1e-30))
    extreme, lines = ratios.max(axis=1) > _EXTREME, []
    for own in (own & extreme for own in _by_run(trials)):
        if own.any():
            times = _times(trials, own)
            channel = trials.channels[ratios[own].max(axis=0).argmax()]
            lines.append(
                f"{_file(trials, own)}: {counted(len(times), 'extreme trial')}, at "
                f"{listed(times, most=3)}: {channel} is up to {ratios[own].max():.0f} times as "
                "large as usual."
            )
    return lines


def weak_lines(trials: Trials, steps: Floats) -> list[str]:
    """Trials that may hold EEG, but are far smaller than the session's others."""
    weak, lines = is_far_smaller(steps), []
    for own in _by_run(trials) if weak.sum() >= _FEWEST_WEAK else ():
        if weak[own].mean() >= _OFTEN:
            times = _times(trials, own & weak)
            lines.append(
                f"{_file(trials, own)}: {counted(len(times), 'trial')} with under a quarter of the "
                f"size of the session's larger trials, at {listed(times, most=3)}."
            )
    return lines


def _times(trials: Trials, own: Mask) -> list[str]:
    places = zip(trials.run[own].tolist(), trials.cue[own].tolist(), strict=True)
    return [trials.runs[run].time_of(cue) for run, cue in places]


def _covariances(steps: Floats, own: Mask) -> Floats:
    """Of a few of these trials, each with a trace of 1."""
    members = np.flatnonzero(own)
    sampled = np.nan_to_num(steps[members[:: -(-len(members) // _SAMPLED)]], posinf=0, neginf=0)
    size = level_of(sampled.reshape(len(sampled), -1)) * np.sqrt(sampled[0].size)
    sampled /= np.where(size > 0, size, 1)[:, np.newaxis, np.newaxis]
    return sampled @ sampled.swapaxes(1, 2)


def _by_run(trials: Trials) -> list[Mask]:
    runs = trials.whole_run
    return [runs == run for run in np.unique(runs)]


def _file(trials: Trials, own: Mask) -> str:
    return trials.runs[trials.run[own.argmax()]].name
