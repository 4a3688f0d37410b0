"""Taking blinks and eye movements out of the EEG: by regression on the EOG, or by ICA.

One fit serves the whole session, so that a decoder sees the same mixture in every run.
"""

import warnings
from collections.abc import Sequence
from dataclasses import replace

import mne
import numpy as np

from somabci.common.arrays import Floats
from somabci.common.errors import UserError
from somabci.common.wording import listed
from somabci.decoding.covariance import signal_basis
from somabci.recordings.recording import Recording
from somabci.trials.preprocessing.mixing import as_raw, mixed, weights_of, without_drift
from somabci.trials.preprocessing.settings import EYE_CORRELATION, MOST_COMPONENTS

_FEWEST_FOR_ICA = 8  # channels; with fewer, every component holds EEG too
_MOST_FITTED = 200_000  # samples
# Without EOG: the sites that see blinks best, and the pairs that see the eyes move sideways.
_ABOVE_THE_EYES = (("Fp1", "Fp2", "Fpz"), ("AF7", "AF8", "AF3", "AF4", "AFz"), ("F7", "F8"))
_BESIDE_THE_EYES = (("F9", "F10"), ("F7", "F8"), ("AF7", "AF8"))


def regressed(runs: Sequence[Recording], eeg: Sequence[str], eog: Sequence[str]) -> list[Recording]:
    """An EEG channel that serves as EOG has nothing left, and is no longer analysed."""
    eeg = corrected_channels(runs[0], eeg, eog)
    samples = _fitted_samples(runs, [*eeg, *eog])
    _check_eye_signals(runs[0], samples[len(eeg) :], eog)
    raw = as_raw(samples, [*eeg, *eog], runs[0].sfreq, len(eog))
    shares = mne.preprocessing.EOGRegression(picks="eeg").fit(raw).coef_
    matrix, cleaned = np.c_[np.eye(len(eeg)), -shares], []
    for run in runs:
        means = [np.ma.masked_invalid(run.trace(run.channels.index(own))).mean() for own in eog]
        run = mixed(run, eeg, [*eeg, *eog], matrix, shares @ np.nan_to_num(np.array(means, float)))
        kinds = ("eog" if n in eog else k for n, k in zip(run.channels, run.kinds, strict=True))
        cleaned.append(replace(run, kinds=tuple(kinds)))
    return cleaned


def corrected_channels(run: Recording, eeg: Sequence[str], eog: Sequence[str]) -> list[str]:
    if not (others := [name for name in eeg if name not in eog]):
        raise UserError(
            f"{run.name}: 'preprocess.eog' names every EEG channel that has a signal, so none is "
            "left to analyse. Name only the channels nearest to the eyes."
        )
    return others


def _check_eye_signals(run: Recording, samples: Floats, names: Sequence[str]) -> None:
    if signal_basis(samples @ samples.T).shape[1] < len(names) or samples.std(axis=1).min() < 1e-6:
        raise UserError(
            f"{run.name}: of the EOG channels {listed(list(names))}, one is flat or is made of "
            "the others. Remove it from 'preprocess.eog', or leave the session out."
        )


def eye_signals(run: Recording, eeg: Sequence[str], eog: Sequence[str]) -> list[dict[str, float]]:
    """For ICA: each signal that shows the eyes, as weights of channels."""
    if len(eeg) < _FEWEST_FOR_ICA:
        raise UserError(
            f"{run.name}: ICA needs {_FEWEST_FOR_ICA} EEG channels, and there are {len(eeg)}. "
            "Remove 'preprocess.ica'; 'preprocess.eog' works with any number."
        )
    if eog:
        return [{name: 1.0} for name in eog]
    above = next((own for sites in _ABOVE_THE_EYES if (own := sorted({*sites} & {*eeg}))), None)
    if not above:
        raise UserError(
            f"{run.name}: has no EOG and no channel on the forehead, so ICA cannot tell which "
            "components are the eyes'. Name the channels nearest to them under 'preprocess.eog'."
        )
    beside = [
        {left: 1.0, right: -1.0} for left, right in _BESIDE_THE_EYES if {left, right} <= {*eeg}
    ]
    return [dict.fromkeys(above, 1.0), *beside[:1]]


def without_eye_components(
    runs: Sequence[Recording], eeg: Sequence[str], eog: Sequence[str]
) -> tuple[list[Recording], int]:
    """The runs, and how many independent components were taken out of them."""
    from sklearn.exceptions import ConvergenceWarning  # half a second to import

    signals = eye_signals(runs[0], eeg, eog)
    names = list(dict.fromkeys([*eeg, *eog]))
    samples = _fitted_samples(runs, names)
    targets = np.array([[own.get(name, 0) for name in names] for own in signals]) @ samples
    # MNE's own estimate misses a rank that was lost before the samples were stored as float32.
    rank = signal_basis(samples @ samples.T).shape[1]
    if rank < 2 or not (targets := targets[targets.std(axis=1) > 1e-6]).size:
        raise UserError(
            f"{runs[0].name}: the EEG or the eye channels are flat, so ICA cannot be used. "
            "Name other channels under 'preprocess.eog', or leave the session out."
        )
    # With the EOG among the channels, even weak eye signals get components of their own.
    shape = (names, runs[0].sfreq, len(names) - len(eeg))
    raw = as_raw(samples, *shape)
    ica = mne.preprocessing.ICA(min(rank, MOST_COMPONENTS), max_iter=200, rng=0)
    # Components that are Gaussian noise never settle. The eyes' settle in the first rounds.
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        ica.fit(raw, picks="all")
    likeness = np.abs([ica.score_sources(raw, target) for target in targets]).max(axis=0)
    if not (eyes := np.flatnonzero(likeness >= EYE_CORRELATION).tolist()):
        return [run.warn("ICA found no component of the eyes.") for run in runs], 0
    matrix, offset = weights_of(lambda own: ica.apply(own, exclude=eyes), *shape)
    weights = matrix[: len(eeg)], offset[: len(eeg)]
    return [mixed(run, eeg, names, *weights) for run in runs], len(eyes)


def _fitted_samples(runs: Sequence[Recording], names: Sequence[str]) -> Floats:
    every = 1 + sum(run.n_samples for run in runs) // _MOST_FITTED
    stretches = [own for run in runs for own in without_drift(run.pick(names), every)]
    if sum(own.shape[1] for own in stretches) < 10 * len(names):
        raise UserError(
            f"{runs[0].name}: too few samples are free of NaN and bad segments to fit the "
            "correction for the eyes. Leave the session out."
        )
    return np.hstack(stretches)
