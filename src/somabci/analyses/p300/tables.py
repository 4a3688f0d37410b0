"""A P300 study's session results → tidy tables of accuracy, bit rate and protocol."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pandas as pd

from somabci.analyses.p300.p300_cohort import selections_of
from somabci.analyses.p300.settings import P300Statistics, P300Study
from somabci.common.errors import UserError
from somabci.stats.groups import chance_level
from somabci.stats.itr import bits_per_minute
from somabci.study.plan import Plan
from somabci.study.results import Results, identify

COLUMNS = {
    "decoder": "swlda, blda, linear_svm or gaussian_svm",
    "window": "The part of the epoch that gives the features",
    "decimation": "One sample in this many is a feature",
    "averaging": "Successive epochs of a stimulus that are averaged before decoding",
    "n_features": "Channels × samples",
    "n_choices": "Choices in a selection; the fewest, where selections differ",
    "n_selections": "Selections",
    "repetitions": "Repetitions of each choice in a decision; online, the mean until it stopped",
    "seconds": "The time that a selection takes, s",
    "accuracy": "Selections that are right, %; a tie with the target counts by its share",
    "itr": "Information transfer rate, bits per minute",
    "chance": "The accuracy that guessing reaches at the study's binomial quantile, %",
    "single_trial_accuracy": "Accuracy when each repetition, or averaged group, decides alone, %",
    "auc": "Area under the ROC curve of targets against non-targets; the mean over folds",
    "not_stopped": "Selections whose recording ended before the decisions agreed",
    "n_attended": "Stimuli that are ever a target",
    "stimulus_seconds": "How long a stimulus lasts, s; 0 where the markers do not say",
    "onset_to_onset": "Mean time from one stimulus to the next, s",
    "seconds_a_repetition": "The time that a repetition adds to a selection, s",
    "sfreq": "Sampling rate, Hz",
    "channels": "The EEG channels",
}
_DESCRIPTIONS = {
    "sessions": "Each session in the main cell of the grid, at its most repetitions",
    "cells": "Each session in every cell of the grid, at its most repetitions",
    "repetitions": "Each session in every cell of the grid, by repetitions",
    "online": "The online blocks, replayed with adaptive stopping",
    "protocol": "Each session's offline design, as its markers show it",
}
_ONLINE = ["n_selections", "not_stopped", "repetitions", "seconds", "accuracy", "itr"]
_Row = dict[str, Any]


def run(results: Results) -> None:
    _check_plan(results.plan)
    settings = results.plan.settings(P300Study).statistics
    rows: dict[str, list[_Row]] = defaultdict(list)
    for entry, session, result in results.session_results("decoding.json"):
        who = identify(entry, session)
        for table, row in _session_rows(result, settings):
            rows[table].append(who | row)
    for table, description in _DESCRIPTIONS.items():
        frame = pd.DataFrame(rows[table], columns=None if rows[table] else [*who, *_ONLINE])
        results.write_table(table, frame, description, COLUMNS)


def _check_plan(plan: Plan) -> None:
    for entry in plan.sets:
        origin = f"config/cohorts/{entry.cohort}.yaml"
        found = sorted({file.run for session in entry.sessions for file in session.runs})
        listed = selections_of(plan.cohorts[entry.cohort]).online_runs
        if found and listed and not set(listed) & set(found):
            raise UserError(
                f"{origin}: no file has run {', '.join(listed)}. Found: {', '.join(found)}. "
                "Correct or remove 'selections.online_runs'; 04 and 4 differ."
            )


def _session_rows(result: _Row, settings: P300Statistics) -> Iterator[tuple[str, _Row]]:
    n_choices = result["protocol"]["n_choices"]

    def rated(accuracy: float, repetitions: float, pace: float) -> _Row:
        seconds = repetitions * pace + settings.seconds_between
        itr = bits_per_minute(accuracy / 100, n_choices, seconds)
        return {"seconds": seconds, "accuracy": accuracy, "itr": itr}

    for index, cell in enumerate(result["cells"]):
        setting = {key: cell[key] for key in ("decoder", "window", "decimation", "averaging")}
        curve = [
            {"repetitions": point["repetitions"]}
            | rated(point["accuracy"], point["used"], result["seconds_a_repetition"])
            for point in cell["curve"]
        ]
        yield from (("repetitions", setting | point) for point in curve)
        row = {
            **setting,
            "n_features": cell["n_features"],
            "n_choices": n_choices,
            "n_selections": cell["n_selections"],
            **curve[-1],
            "chance": chance_level(cell["n_selections"], 1 / n_choices, settings.chance_quantile),
            "single_trial_accuracy": cell["single_trial_accuracy"],
            "auc": cell["auc"],
        }
        yield from ((table, row) for table in (["cells"] if index else ["cells", "sessions"]))
    if online := result["online"]:
        rates = rated(online["accuracy"], online["repetitions"], online["seconds_a_repetition"])
        yield "online", {key: (online | rates)[key] for key in _ONLINE}
    signal = {"sfreq": result["quality"]["sfreq"], "channels": ", ".join(result["channels"])}
    yield "protocol", result["protocol"] | signal
