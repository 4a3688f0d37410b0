"""The filtered trials that other decoders get, and what in them can make a decoder fail."""

from dataclasses import dataclass

import numpy as np

from somabci.analyses.cued.settings import Decoding
from somabci.common.arrays import Floats
from somabci.common.errors import UserError
from somabci.common.wording import counted
from somabci.decoding.covariance import signal_basis, trial_covariances
from somabci.decoding.filterbank import FilterBank
from somabci.recordings.recording import Recording
from somabci.recordings.trials import Trials, window_samples

_SILENT = 1e-10  # of the median trial's power


@dataclass(frozen=True)
class DecoderTrials:
    name: str  # for messages
    samples: Floats  # trials × channels × samples, in µV
    silence: str | None  # where trials have no signal
    singularity: str | None  # why a trial's plain covariance has no inverse


def check_decoder_band(run: Recording, band: tuple[float, float]) -> None:
    if band[1] >= run.sfreq / 2:
        raise UserError(
            f"{run.name}: 'decoder_band' ends at {band[1]:g} Hz, but {run.sfreq:g} Hz sampling "
            f"holds only frequencies below {run.sfreq / 2:g} Hz (Nyquist). Lower it in the study."
        )


def in_one_band(settings: Decoding, band: tuple[float, float]) -> Decoding:
    return settings.model_copy(update={"bands": {"decoder_band": band}})


def decoder_trials(trials: Trials, settings: Decoding, band: tuple[float, float]) -> DecoderTrials:
    bank = FilterBank([band], settings.filter_order, settings.causal)
    offset, length = window_samples(settings.window, trials.sfreq)
    filtered = np.empty((len(trials.cue), len(trials.channels), length))
    for index in np.unique(trials.run):
        own = np.flatnonzero(trials.run == index)
        for which, _, samples in bank.trials(trials.runs[index], trials.cue[own] + offset, length):
            filtered[own[which]] = samples
    name = trials.runs[0].name
    return DecoderTrials(name, filtered, _silence(trials, filtered), _singularity(filtered))


def _silence(trials: Trials, samples: Floats) -> str | None:
    power = np.einsum("tcs,tcs->t", samples, samples)
    silent = np.flatnonzero(power <= _SILENT * np.median(power))
    if not silent.size:
        return None
    run = trials.runs[trials.run[silent[0]]]
    return (
        f"All channels are flat in {counted(silent.size, 'trial')}, first in {run.name} at "
        f"{run.time_of(trials.cue[silent[0]])}. Mark that time as bad, or exclude the run"
    )


def _singularity(samples: Floats) -> str | None:
    _, n_channels, length = samples.shape
    rank = signal_basis(trial_covariances(samples).mean(axis=0)).shape[1]
    if length <= n_channels:
        cause = f"A trial has only {length} samples for {n_channels} channels"
    elif rank < n_channels:
        cause = f"The {n_channels} channels hold only {counted(rank, 'independent signal')}"
    else:
        return None
    return f"{cause}. Use shrinkage, such as Covariances with 'estimator: oas'"
