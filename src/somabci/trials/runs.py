"""A session's runs as one whole: the EEG channels that they share, and their warnings."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from somabci.common.errors import UserError
from somabci.common.wording import listed
from somabci.recordings.recording import Recording

_LEAST_SHARED = 0.75  # of the EEG channels; below it, two runs were made with different caps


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


def run_warnings(runs: Sequence[Recording]) -> list[str]:
    return merged_warnings((run.name, run.warnings) for run in runs)


def merged_warnings(by_file: Iterable[tuple[str, Sequence[str]]]) -> list[str]:
    """Each warning once, after the files that it is about."""
    about = defaultdict(list)
    for name, warnings in by_file:
        for warning in dict.fromkeys(warnings):
            about[warning].append(name)
    return [f"{listed(names, most=1)}: {warning}" for warning, names in about.items()]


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
