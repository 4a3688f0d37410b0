"""A session's usable trials, their covariances in every band, and their folds."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from somabci.analyses.cued.channel_sets import with_channels
from somabci.analyses.cued.settings import Decoding
from somabci.common.arrays import Floats, Ints
from somabci.common.errors import UserError
from somabci.common.wording import counted, listed
from somabci.decoding.covariance import (
    band_covariances,
    copied_channels,
    flat_channels,
    signal_basis,
    sums_to_zero,
)
from somabci.decoding.filterbank import FilterBank
from somabci.decoding.folds import stratified_folds
from somabci.recordings.identity import refuse_repeated_trials
from somabci.recordings.overlap import overlap_warnings, shared_percent
from somabci.recordings.recording import Recording
from somabci.recordings.trials import Trials, find_trials, window_samples, without_marked_bad


@dataclass(frozen=True)
class SessionCovariances:
    found: Trials
    used: Trials
    covariances: Floats  # bands × used trials × channels × channels
    window: tuple[float, float]

    def quality(self) -> dict[str, Any]:
        """What the report says of the session's data."""
        mean = self.covariances.mean(axis=(0, 1))
        channels = np.array(self.used.channels)
        shared = shared_percent(self.used, self.window)
        return {
            "sfreq": self.used.sfreq,
            "n_runs": self.used.n_runs,
            "n_channels": len(channels),
            "rank": signal_basis(mean).shape[1],
            "flat_channels": channels[flat_channels(mean)].tolist(),
            "trials_found": self.found.counts(),
            "trials_used": self.used.counts(),
            "overlap": float(shared.mean()),
            "warnings": [
                *self.used.warnings,
                *_redundancies(self.used, mean),
                *overlap_warnings(self.used, shared),
            ],
        }


def session_covariances(
    runs: Sequence[Recording], classes: Sequence[str], settings: Decoding
) -> SessionCovariances:
    found, used = usable_trials(runs, classes, settings)
    covariances = covariances_of(used, settings.window, settings)
    if not covariances.any():
        raise UserError(f"{_files(used)}: every channel is flat. Leave this session out.")
    refuse_repeated_trials(used, np.einsum("btcc->tbc", covariances))
    return SessionCovariances(found, used, covariances, settings.window)


def usable_trials(
    runs: Sequence[Recording], classes: Sequence[str], settings: Decoding
) -> tuple[Trials, Trials]:
    """The trials found and those to use. Reads no samples, and raises all that headers show."""
    found = with_channels(find_trials(runs, classes, settings.window), settings.channels)
    unmarked = without_marked_bad(found, settings.window)
    used = unmarked.limit(settings.trials, settings.trials_per_class)
    check_decodable(used, settings)
    return found, used


def check_decodable(trials: Trials, settings: Decoding) -> None:
    if window_samples(settings.window, trials.sfreq)[1] < 2:
        raise UserError(
            f"{_files(trials)}: the window holds under 2 samples. Widen 'decoding.window'."
        )
    for index in np.unique(trials.run):
        _check_filterable(trials.runs[index], settings.filter_order)
    for name, (_, high) in settings.bands.items():
        if high >= trials.sfreq / 2:
            raise UserError(
                f"{_files(trials)}: band '{name}' ends at {high:g} Hz, but {trials.sfreq:g} Hz "
                f"sampling holds only frequencies below {trials.sfreq / 2:g} Hz (Nyquist). "
                "Lower the band under 'decoding.bands'."
            )
    for name, count in trials.counts().items():
        left_out = trials.n_cut_off + trials.n_marked_bad
        if not count and not left_out and (found := trials.runs[0].found_markers):
            raise UserError(
                f"{_files(trials)}: no marker of class '{name}'. Found in the first run: {found}. "
                "Correct the events, or leave the session out."
            )
        if count < settings.folds:
            raise UserError(
                f"{_files(trials)}: {count} trials of class '{name}' are too few for "
                f"{settings.folds} folds. Add runs, lower 'decoding.folds', or leave it out."
                + _cut_off(trials, settings.window)
                + _marked_bad(trials)
            )


def _check_filterable(run: Recording, order: int) -> None:
    if run.n_samples <= 3 * (2 * order + 1):  # SciPy's padding
        raise UserError(
            f"{run.name}: a stretch of {run.n_samples} samples is too short to filter. "
            "Export longer trials, or lower 'decoding.filter_order'."
        )


def covariances_of(trials: Trials, window: tuple[float, float], settings: Decoding) -> Floats:
    """Bands × trials × channels × channels, over `window` in seconds from the cue."""
    bank = FilterBank(list(settings.bands.values()), settings.filter_order, settings.causal)
    offset, length = window_samples(window, trials.sfreq)
    size, filled = len(trials.channels), 0
    covariances = np.empty((len(bank.bands), len(trials.cue), size, size))
    for index in np.unique(trials.run):
        run, cues = trials.runs[index], trials.cue[trials.run == index]
        own = covariances[:, filled : filled + len(cues)]
        filled += len(cues)
        with np.errstate(invalid="ignore", over="ignore"):
            band_covariances(run, cues + offset, length, bank, out=own)
        broken = ~np.isfinite(np.einsum("btcc->tc", own))
        if broken.any():
            names = np.array(run.channels)[broken.any(axis=0)].tolist()
            raise UserError(
                f"{run.name}: NaN or infinite samples in or near the trial at "
                f"{run.time_of(cues[broken.any(axis=1)][0])}, in {listed(names, most=6)}. Repair "
                "the file, list the channel under 'reading.drop', or leave the session out."
            )
    return covariances


def _cut_off(trials: Trials, window: tuple[float, float]) -> str:
    if not trials.n_cut_off:
        return ""
    return (
        f" The data end or break within the window ({window[0]:g} to {window[1]:g} s after the "
        f"cue) of {counted(trials.n_cut_off, 'more trial')}; see 'decoding.window'."
    )


def _marked_bad(trials: Trials) -> str:
    more = counted(trials.n_marked_bad, "more trial")
    return f" The files mark {more} as bad." if trials.n_marked_bad else ""


def _redundancies(trials: Trials, covariance: Floats) -> list[str]:
    """Why the data span fewer directions than they have channels."""
    names = trials.channels
    causes = [f"{names[row]} is flat" for row in np.flatnonzero(flat_channels(covariance))]
    causes += [f"{names[copy]} copies {names[row]}" for row, copy in copied_channels(covariance)]
    if sums_to_zero(covariance):
        causes.append("the channels have an average reference")
    line = f"{_files(trials)}: {listed(causes)}. Decoding uses the directions that carry signal."
    return [line] if causes else []


def _files(trials: Trials) -> str:
    more = trials.n_runs - 1
    return trials.runs[0].name + (f" and {more} more" if more else "")


def session_folds(labels: Ints, settings: Decoding, repeats: int | None = None) -> Ints:
    """Repeats × trials: the first `repeats` of them, or all."""
    repeats = repeats or settings.repeats
    return stratified_folds(labels, settings.folds, repeats, settings.seed, settings.is_shuffled)
