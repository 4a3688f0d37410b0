"""A session's usable trials and their covariances in every band."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from somabci.arrays import Floats
from somabci.config.decoding import Decoding
from somabci.decoding.covariance import band_covariances, flat_channels, signal_basis
from somabci.decoding.filterbank import FilterBank
from somabci.errors import UserError
from somabci.recordings.recording import Recording
from somabci.recordings.trials import Trials, find_trials, window_samples


@dataclass(frozen=True)
class SessionCovariances:
    found: Trials
    used: Trials
    covariances: Floats  # bands × used trials × channels × channels

    def quality(self) -> dict[str, Any]:
        """What the report says of the session's data."""
        mean = self.covariances.mean(axis=(0, 1))
        channels = np.array(self.used.channels)
        return {
            "sfreq": self.used.sfreq,
            "n_runs": len(self.used.runs),
            "n_channels": len(channels),
            "rank": signal_basis(mean).shape[1],
            "flat_channels": channels[flat_channels(mean)].tolist(),
            "trials_found": self.found.counts(),
            "trials_used": self.used.counts(),
            "warnings": list(self.used.warnings),
        }


def session_covariances(
    runs: Sequence[Recording], classes: Sequence[str], settings: Decoding
) -> SessionCovariances:
    found = find_trials(runs, classes, settings.window)
    used = found.limit(settings.trials, settings.trials_per_class)
    check_decodable(used, settings)
    covariances = covariances_of(used, settings.window, settings)
    if not covariances.any():
        raise UserError(f"{_files(used)}: every channel is flat. Leave this session out.")
    return SessionCovariances(found, used, covariances)


def check_decodable(trials: Trials, settings: Decoding) -> None:
    """What headers and markers alone can show."""
    for name, (_, high) in settings.bands.items():
        if high >= trials.sfreq / 2:
            raise UserError(
                f"{_files(trials)}: band '{name}' ends at {high:g} Hz, but {trials.sfreq:g} Hz "
                f"sampling holds only frequencies below {trials.sfreq / 2:g} Hz (Nyquist). "
                "Lower the band under 'decoding.bands'."
            )
    for name, count in trials.counts().items():
        if count < settings.folds:
            raise UserError(
                f"{_files(trials)}: {count} trials of class '{name}' are too few for "
                f"{settings.folds} folds. Add runs, lower 'decoding.folds', or leave it out."
            )


def covariances_of(trials: Trials, window: tuple[float, float], settings: Decoding) -> Floats:
    """Bands × trials × channels × channels, over `window` in seconds from the cue."""
    bank = FilterBank(list(settings.bands.values()), settings.filter_order, settings.causal)
    offset, length = window_samples(window, trials.sfreq)
    by_run = []
    for index, run in enumerate(trials.runs):
        cues = trials.cue[trials.run == index]
        with np.errstate(invalid="ignore"):
            by_run.append(band_covariances(run, cues + offset, length, bank))
        broken = ~np.isfinite(by_run[-1]).all(axis=(0, 2, 3))
        if broken.any():
            raise UserError(
                f"{run.name}: NaN or infinite samples in or near the trial at "
                f"{cues[broken][0] / run.sfreq:.1f} s. Repair the file, or leave it out."
            )
    return np.concatenate(by_run, axis=1)


def _files(trials: Trials) -> str:
    more = len(trials.runs) - 1
    return trials.runs[0].name + (f" and {more} more" if more else "")
