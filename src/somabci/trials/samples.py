"""Reading the trials' samples, and filtering them as if each run had been filtered whole."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from somabci.common.arrays import Floats
from somabci.common.errors import UserError
from somabci.common.wording import listed
from somabci.decoding.covariance import band_covariances
from somabci.decoding.filterbank import FilterBank
from somabci.physiology.band_power import padded_segment
from somabci.trials.finding import Trials


def windows(trials: Trials) -> Iterator[Floats]:
    """Each trial's window as it was recorded: channels × samples, in µV."""
    for run, start in zip(trials.run.tolist(), (trials.cue + trials.offset).tolist(), strict=True):
        yield trials.runs[run].read(start, start + trials.length)


def segments(trials: Trials, offset: int, size: int) -> Iterator[Floats]:
    """Another stretch around each cue, without DC offset. Past a run's ends it is reflected."""
    for run, cue in zip(trials.run.tolist(), trials.cue.tolist(), strict=True):
        yield padded_segment(trials.runs[run], cue + offset, size)


def filtered_covariances(trials: Trials, bank: FilterBank) -> Floats:
    """Bands × trials × channels × channels."""
    size, filled = len(trials.channels), 0
    covariances = np.empty((len(bank.bands), len(trials.cue), size, size))
    for index in np.unique(trials.run):
        run, cues = trials.runs[index], trials.cue[trials.run == index]
        own = covariances[:, filled : filled + len(cues)]
        filled += len(cues)
        with np.errstate(invalid="ignore", over="ignore"):
            band_covariances(run, cues + trials.offset, trials.length, bank, out=own)
        broken = ~np.isfinite(np.einsum("btcc->tc", own))
        if broken.any():
            names = np.array(run.channels)[broken.any(axis=0)].tolist()
            raise UserError(
                f"{run.name}: NaN or infinite samples in or near the trial at "
                f"{run.time_of(cues[broken.any(axis=1)][0])}, in {listed(names, most=6)}. Repair "
                "the file, list the channel under 'reading.drop', or leave the session out."
            )
    return covariances


def band_passed(trials: Trials, bank: FilterBank) -> Floats:
    """Trials × channels × samples, in the bank's one band."""
    filtered = np.empty((len(trials.cue), len(trials.channels), trials.length))
    for index in np.unique(trials.run):
        own = np.flatnonzero(trials.run == index)
        starts = trials.cue[own] + trials.offset
        for which, _, samples in bank.trials(trials.runs[index], starts, trials.length):
            filtered[own[which]] = samples
    return filtered


def filtered_by_run(
    trials: Trials, band: tuple[float, float], order: int, shortest: float = 0
) -> Floats:
    """Trials × channels × samples, for trials that lie close together and bands that start low.

    Each unbroken piece of a run is filtered whole, forwards and backwards. One with fewer samples
    than `shortest`, or a band that starts at 0, gets no high-pass.
    """
    from scipy.signal import butter, sosfiltfilt  # a second to import

    design = partial(butter, order, fs=trials.sfreq, output="sos")
    low_pass = design(band[1], "low")
    band_pass = design(band, "band") if band[0] else low_pass
    values = np.empty((len(trials.cue), len(trials.channels), trials.length), np.float32)
    for index in np.unique(trials.run):
        run, own = trials.runs[index], trials.run == index
        samples = trials.cue[own, np.newaxis] + trials.offset + np.arange(trials.length)
        samples = samples.clip(0, run.n_samples - 1)
        sections = band_pass if run.n_samples >= shortest else low_pass
        # The default would refuse a short stored epoch.
        padding = None if run.n_samples > 6 * len(sections) + 3 else run.n_samples - 1
        for row, signal in enumerate(run.read(0, run.n_samples)):
            if (broken := ~np.isfinite(signal)).any():
                raise UserError(
                    f"{run.name}: channel {run.channels[row]} has NaN or infinite samples from "
                    f"{run.time_of(broken.argmax())}. Repair the file, or leave it out."
                )
            centred = signal - np.median(signal).astype(float)  # a flat channel becomes exactly 0
            values[own, row] = sosfiltfilt(sections, centred, padlen=padding)[samples]
    if not values.any():
        raise UserError(f"{trials.files}: every channel is flat. Leave this session out.")
    return values
