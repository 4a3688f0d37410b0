"""Two cheap controls of a session: can its accuracy come from something other than the task?"""

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import Any

import numpy as np

from somabci.analyses.cued.session import (
    SessionCovariances,
    covariances_of,
    session_folds,
    usable_trials,
)
from somabci.analyses.cued.settings import Decoding
from somabci.analyses.two_class.control_settings import Controls
from somabci.common.arrays import Floats, Ints, Mask
from somabci.common.errors import UserError
from somabci.decoding.covariance import flat_channels
from somabci.decoding.crossval import predict
from somabci.decoding.one_channel import log_power, one_channel_correct, separation
from somabci.recordings.recording import Recording

# Each trial is in the training set of the others, so cross-validated decisions are correlated.
# With no effect, their count varies about 1 + 2/π times as much as a binomial count.
_VARIANCE_FACTOR = 1 + 2 / math.pi


def control_session(
    runs: Sequence[Recording],
    session: SessionCovariances,
    band: str,
    settings: Decoding,
    controls: Controls,
) -> dict[str, Any]:
    """Both controls use `band`, the one that gave the session's accuracy."""
    result: dict[str, Any] = {}
    if controls.before_cue:
        in_band = {"bands": {band: settings.bands[band]}, "window": controls.before_cue}
        result |= (
            {"note": "'controls.before_cue' does not end before 'decoding.window' starts"}
            if controls.before_cue[1] > settings.window[0]
            else _before_cue(runs, session.used.classes, settings.model_copy(update=in_band))
        )
    if controls.one_channel:
        covariances = session.covariances[list(settings.bands).index(band)]
        result |= _one_channel(covariances, session.used.label, session.used.channels, settings)
    return result


def _before_cue(
    runs: Sequence[Recording], classes: Sequence[str], settings: Decoding
) -> dict[str, Any]:
    try:
        _, trials = usable_trials(runs, classes, settings)
        (covariances,) = covariances_of(trials, settings.window, settings)
    except UserError:
        covariances = np.zeros(0)
    if not covariances.any():
        return {"note": "too few trials have usable signal before the cue"}
    n_trials = len(trials.label)
    accuracy = _csp_correct(covariances, trials.label, settings).mean()
    guessing = np.bincount(trials.label).max() / n_trials
    z = (accuracy - guessing) / math.sqrt(_VARIANCE_FACTOR * guessing * (1 - guessing) / n_trials)
    return {
        "before_cue_trials": n_trials,
        "before_cue_accuracy": 100 * float(accuracy),
        "before_cue_z": float(z),
        "before_cue_p": NormalDist().cdf(-z),
    }


def _one_channel(
    covariances: Floats, labels: Ints, channels: Sequence[str], settings: Decoding
) -> dict[str, Any]:
    """Real EEG spreads over the scalp, so one channel should not beat all the others together."""
    live = np.flatnonzero(~flat_channels(covariances.mean(axis=0)))
    if not live.size:
        return {}
    power = log_power(covariances)[:, live]
    effects = np.abs(separation(power, labels))
    best = live[effects.argmax()]
    alone = one_channel_correct(power, labels, _folds(labels, settings))
    result = {
        "channel": channels[best],
        "channel_accuracy": 100 * float(alone.mean()),
        "channel_d": float(effects.max()),
    }
    if (others := live[live != best]).size:
        without = _csp_correct(covariances[:, others][:, :, others], labels, settings)
        guessing = labels == np.bincount(labels).argmax()
        result["accuracy_without_channel"] = 100 * float(without.mean())
        result["channel_p"] = max(_mcnemar_p(alone, without), _mcnemar_p(alone, guessing))
    return result


def _folds(labels: Ints, settings: Decoding) -> Ints:
    return session_folds(labels, settings, 1)[0]


def _csp_correct(covariances: Floats, labels: Ints, settings: Decoding) -> Mask:
    folds = _folds(labels, settings)
    train = folds != np.arange(settings.folds)[:, np.newaxis]
    predicted = predict(covariances, labels, train, settings.filter_pairs)
    return predicted[folds, np.arange(len(labels))] == labels


def _mcnemar_p(first: Mask, second: Mask) -> float:
    """The one-sided mid-p that the first is correct more often than the second."""
    wins, n = int((first & ~second).sum()), int((first != second).sum())
    ways = 2 * sum(math.comb(n, k) for k in range(wins + 1, n + 1)) + math.comb(n, wins)
    return ways / 2 ** (n + 1)
