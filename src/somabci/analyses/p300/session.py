"""One P300 session: accuracy in every cell of the grid, the online replay, and the ERPs."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from somabci.analyses.p300.epochs import Epochs, cut_epochs, event_related
from somabci.analyses.p300.header_check import Split, check_decodable, splits
from somabci.analyses.p300.scoring import Scored, Scorer
from somabci.analyses.p300.settings import P300Decoding, window_name
from somabci.analyses.p300.stimuli import (
    NO_CHOICE,
    Events,
    Stimuli,
    class_counts,
    find_stimuli,
    is_offline,
    repetitions_held,
)
from somabci.analyses.session_job import SessionJob
from somabci.decoding.covariance import flat_channels, signal_basis
from somabci.recordings.recording import Recording

SESSION_FORMAT = 1


def decode_session(runs: Sequence[Recording], settings: P300Decoding) -> dict[str, Any]:
    """Accuracies in percent. The first of `cells` is the study's main setting."""
    stimuli = find_stimuli(runs, settings.epoch)
    check_decodable(stimuli, settings)
    events, epochs = stimuli.events, cut_epochs(stimuli, settings)
    scorer, folds = Scorer(events, settings), splits(stimuli, settings.folds)
    tested = events[np.any([test for _, test in folds], axis=0)]
    offline = is_offline(events)
    return {
        "format": SESSION_FORMAT,
        "protocol": _protocol(events[offline], stimuli.sfreq),
        "seconds_a_repetition": _protocol(tested, stimuli.sfreq)["seconds_a_repetition"],
        "cells": list(_cells(scorer, epochs, folds)),
        "online": None if offline.all() else _replay(scorer, epochs),
        "channels": stimuli.runs[0].channels,
        "erp": event_related(epochs, offline, events["is_target"], settings.epoch),
        "quality": _quality(stimuli, epochs, scorer.warnings()),
    }


def _cells(scorer: Scorer, epochs: Epochs, folds: Sequence[Split]) -> Iterator[dict[str, Any]]:
    settings = scorer.settings
    for window, decimation in itertools.product(settings.windows, settings.decimation):
        values = epochs.window(window, decimation)
        for averaging in settings.averaging:
            results = scorer.score(values, averaging, folds, settings.decoders)
            scorer.warn_about(window_name(window))
            for decoder, scored in results.items():
                yield {
                    "decoder": decoder,
                    "window": window_name(window),
                    "decimation": decimation,
                    "averaging": averaging,
                    "n_features": values[0].size,
                    **_accuracies(scored, averaging, settings.repetitions),
                }


def _accuracies(scored: Scored, averaging: int, most: int | None) -> dict[str, Any]:
    contest = scored.contest
    by_length = 100 * contest.hits().mean(axis=0)[: most and most // averaging]
    return {
        "n_selections": len(contest.target),
        "auc": scored.auc,
        "single_trial_accuracy": 100 * contest.single_hits().mean(),
        "curve": [
            {
                "repetitions": averaging * length,
                "used": averaging * np.minimum(length, contest.length).mean(),
                "accuracy": accuracy,
            }
            for length, accuracy in enumerate(by_length, 1)
        ],
    }


def _replay(scorer: Scorer, epochs: Epochs) -> dict[str, Any]:
    """The online blocks, by the main cell's decoder trained on all others."""
    settings, offline = scorer.settings, is_offline(scorer.events)
    values = epochs.window(settings.windows[0], settings.decimation[0])
    averaging, decoder = settings.averaging[0], settings.decoders[0]
    scored = scorer.score(values, averaging, [(offline, ~offline)], [decoder])[decoder]
    scorer.warn_about("the online replay")
    hits, used, stopped = scored.contest.replay(settings.stop_after)
    pace = _protocol(scorer.events[~offline], epochs.sfreq)["seconds_a_repetition"]
    return {
        "n_selections": len(hits),
        "accuracy": 100 * hits.mean(),
        "repetitions": averaging * used.mean(),
        "not_stopped": int((~stopped).sum()),
        "seconds_a_repetition": pace,
    }


def _protocol(events: Events, sfreq: float) -> dict[str, Any]:
    """The design as the markers show it. Selections of one block share its time."""
    onset_to_onset = np.diff(events["onset"])[np.diff(events["block"]) == 0] / sfreq
    choices = events[events["selection"] != NO_CHOICE]
    pairs = np.unique(choices[["selection", "stimulus"]])
    held = list(repetitions_held(events).values())
    return {
        "n_choices": int(np.unique(pairs["selection"], return_counts=True)[1].min()),
        "n_attended": len(np.unique(choices["stimulus"][choices["is_target"]])),
        "n_selections": len(held),
        "repetitions": max(held),
        "stimulus_seconds": float(np.median(events["duration"])),
        "onset_to_onset": onset_to_onset.mean(),
        "seconds_a_repetition": onset_to_onset.mean() * len(events) / sum(held),
    }


def _quality(stimuli: Stimuli, epochs: Epochs, warnings: Sequence[str]) -> dict[str, Any]:
    channels = np.array(stimuli.runs[0].channels)
    covariance = np.zeros((len(channels),) * 2)
    for epoch in epochs.values:
        covariance += epoch.astype(float) @ epoch.T
    return {
        "sfreq": stimuli.sfreq,
        "n_runs": len(stimuli.runs),
        "n_channels": len(channels),
        "rank": signal_basis(covariance).shape[1],
        "flat_channels": channels[flat_channels(covariance)].tolist(),
        "trials_found": stimuli.found,
        "trials_used": class_counts(stimuli.events),
        "warnings": [*stimuli.warnings, *warnings],
    }


def run(runs: Sequence[Recording], job: str) -> dict[str, Any]:
    return decode_session(runs, SessionJob[P300Decoding].model_validate_json(job).settings)
