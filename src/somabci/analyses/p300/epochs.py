"""Filtered epochs of a P300 session, which of them hold an artefact, and their averages.

No label is ever looked at to find an artefact.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from somabci.analyses.p300.settings import HIGHEST_EDGE, NONTARGET, TARGET, P300Decoding
from somabci.analyses.p300.stimuli import Stimuli, window_offsets
from somabci.common.arrays import Floats, Mask
from somabci.common.errors import UserError
from somabci.decoding.epoch_repair import Screened, fitted_limits, screen_epochs
from somabci.trials.samples import filtered_by_run

_ERP_STEP = 4  # ms: one grid for every sampling rate, so that sessions can be averaged


@dataclass(frozen=True)
class Epochs:
    values: Floats  # stimuli × channels × samples, µV
    first: int  # sample, from the onset
    sfreq: float

    def window(self, window: tuple[float, float], every: int = 1) -> Floats:
        columns = window_offsets(window, self.sfreq, every) - self.first
        return np.ascontiguousarray(self.values[..., columns])


@dataclass(frozen=True)
class Artefacts:
    ranges: Floats  # stimuli × channels: an epoch's highest value minus its lowest
    marked: Mask  # the file marks a part of the epoch as bad

    def clean(self, train: Mask, reject: bool | float) -> Mask:
        """The epochs whose range is within the limits, which come from `train` alone."""
        if reject is False:
            return ~self.marked
        limits = fitted_limits(self.ranges[train & ~self.marked]) if reject is True else reject
        return np.asarray((self.ranges <= limits).all(axis=1) & ~self.marked)

    def screen(self, features: Floats, train: Mask, reject: bool | float) -> Screened:
        """For decoding. Unless the user sets the limit, single channels are repaired first."""
        if reject is not True:
            return Screened(features, np.zeros_like(train), self.clean(train, reject))
        screened = screen_epochs(features, train & ~self.marked)
        return replace(screened, clean=screened.clean & ~self.marked)


def cut_epochs(stimuli: Stimuli, settings: P300Decoding) -> Epochs:
    """For decoding."""
    epochs = _filtered(stimuli, settings, settings.band)
    if settings.feature_baseline:
        epochs.values[...] -= epochs.window(settings.feature_baseline).mean(axis=2, keepdims=True)
    return epochs


def response_epochs(stimuli: Stimuli, settings: P300Decoding, decoded: Epochs) -> Epochs:
    """For the averages. Their band is cut to what the sampling rate holds.

    A piece under one cycle of the lower edge, such as a stored epoch, gets no high-pass: that
    would tilt it.
    """
    low, high = settings.response_band or settings.band
    shortest = stimuli.sfreq / low if low else 0
    used = np.unique(stimuli.events["piece"])
    if settings.response_band:
        high = min(high, HIGHEST_EDGE * stimuli.sfreq)
    elif all(stimuli.trials.runs[index].n_samples >= shortest for index in used):
        return decoded
    return _filtered(stimuli, settings, (low, high), shortest)


def _filtered(
    stimuli: Stimuli, settings: P300Decoding, band: tuple[float, float], shortest: float = 0
) -> Epochs:
    values = filtered_by_run(stimuli.trials, band, settings.filter_order, shortest)
    return Epochs(values, stimuli.trials.offset, stimuli.sfreq)


def event_related(
    epochs: Epochs,
    chosen: Mask,
    is_target: Mask,
    epoch: tuple[float, float],
    baseline: tuple[float, float] | None = None,
) -> dict[str, Any]:
    """Times in ms; then, as channels × times, each class's average and the signed r²."""
    steps = np.round(np.array(epoch) * 1000 / _ERP_STEP, 6)
    times = _ERP_STEP * np.arange(np.ceil(steps[0]), np.floor(steps[1]) + 1)
    recorded = 1000 * (epochs.first + np.arange(epochs.values.shape[2])) / epochs.sfreq
    labels, share = is_target[chosen], is_target[chosen].mean()
    waves: dict[str, list[Any]] = {TARGET: [], NONTARGET: [], "signed_r2": []}
    for row in range(epochs.values.shape[1]):
        values = epochs.values[chosen, row].astype(float)
        if baseline:
            columns = window_offsets(baseline, epochs.sfreq) - epochs.first
            values -= values[:, columns].mean(axis=1, keepdims=True)
        target, nontarget = values[labels].mean(axis=0), values[~labels].mean(axis=0)
        spread = values.std(axis=0)
        r = np.sqrt(share * (1 - share)) * (target - nontarget) / np.where(spread, spread, 1)
        for name, wave in zip(waves, (target, nontarget, r * np.abs(r)), strict=True):
            waves[name].append(np.interp(times, recorded, wave).round(6).tolist())
    return {"times": times.tolist(), **waves}


def check_enough_left(origin: str, is_target: Mask, chosen: Mask, clean: Mask) -> None:
    for name, own in (("targets", chosen & is_target), ("non-targets", chosen & ~is_target)):
        if (left := (own & clean).sum()) < min(own.sum(), 2):
            raise UserError(
                f"{origin}: only {left} of {own.sum()} {name} are free of artefacts and bad "
                "segments. Set 'decoding.reject' to a higher limit in µV or to false, list a bad "
                "channel under 'reading.drop', or leave the session out."
            )
