"""A P300 study's session results → tidy tables of accuracy, bit rate, protocol and responses."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from somabci.analyses.p300.across_people import Member, leave_out_each_person
from somabci.analyses.p300.checks import check_design
from somabci.analyses.p300.cohort import selections_of
from somabci.analyses.p300.settings import P300Decoding, P300Statistics, P300Study
from somabci.common.arrays import Floats
from somabci.common.errors import UserError
from somabci.physiology.erp import false_discovery, find_peaks, grand_average
from somabci.recordings.channels.names import positions
from somabci.stats.groups import chance_level
from somabci.stats.itr import bits_per_minute
from somabci.study.plan import Plan, SetPlan
from somabci.study.results import Results, identify
from somabci.study.sessions import Session

COLUMNS = {
    "decoder": "toeplitz_lda, shrinkage_lda, swlda, blda, linear_svm or gaussian_svm",
    "window": "The part of the epoch that gives the features",
    "decimation": "One sample in this many is a feature; auto where that differs among sessions",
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
    "auc_all": "The same with the rejected epochs tested too",
    "n_epochs": "Epochs that were tested, the rejected ones included",
    "n_rejected": "Those among them that were rejected, by limits from their training data",
    "n_repaired": "Those that were kept, with a channel replaced by what the others predict",
    "notes": "What went wrong in training across people",
    "n_targets": "Target epochs in the session's average, after rejection",
    "n_nontargets": "Non-target epochs in the session's average, after rejection",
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
_SETTING = ["decoder", "window", "decimation", "averaging"]
_POINT = ["repetitions", "seconds", "accuracy", "itr"]
_MEASURES = [
    "single_trial_accuracy",
    "auc",
    "auc_all",
    "n_epochs",
    "n_rejected",
    "n_repaired",
    "notes",
]
_WHEN_EMPTY = {"online": _ONLINE, "repetitions": _SETTING + _POINT}
_Row = dict[str, Any]

_CLASSES = ("target", "nontarget")
_ERP_COLUMNS = {
    "channel": "The channel",
    "placed": "Whether the channel has a known position",
    "class": "target or nontarget",
    "amplitude": "The mean of the session's average around its highest point in 'erp.peak', µV",
    "latency": "When that point is, ms from the stimulus",
    "time": "ms from the stimulus",
    "n_people": "People who have this channel",
    **{name: f"The mean response to {name}s, µV" for name in _CLASSES},
    **{f"{name}_se": "Its standard error over people, µV" for name in _CLASSES},
    "signed_r2": "Squared correlation of single epochs with being a target, with its sign",
    "t": "Paired t of target − non-target, over people",
    "p": "Its two-sided p, uncorrected",
    "p_corrected": "p after Benjamini-Hochberg over the arm's channels and times",
}


def write_tables(results: Results) -> None:
    _check_plan(results.plan)
    study = results.plan.settings(P300Study)
    rows: dict[str, list[_Row]] = defaultdict(list)
    rates = set()
    for entry in results.plan.sets:
        stored = ((s, results.session_result(entry, s, "decoding.json")) for s in entry.sessions)
        decoded = _with_cells(results.plan, entry, stored)
        for session, result in zip(entry.sessions, decoded, strict=True):
            who = identify(entry, session)
            rates.add(result["quality"]["sfreq"])
            for table, row in _session_rows(result, study.statistics):
                rows[table].append(who | row)
    for table, description in _DESCRIPTIONS.items():
        columns = None if rows[table] else [*who, *_WHEN_EMPTY[table]]
        frame = _with_stride(pd.DataFrame(rows[table], columns=columns), study.decoding, rates)
        numbers = {name: float for name in frame if frame[name].isna().all() and name not in who}
        results.write_table(table, frame.astype(numbers), description, COLUMNS)


def session_scores(
    plan: Plan, entry: SetPlan, decoded: Sequence[tuple[Session, dict[str, Any]]]
) -> list[float]:
    """In the main cell of the grid."""
    return [100 * result["cells"][0]["auc"] for result in _with_cells(plan, entry, decoded)]


def _with_cells(plan: Plan, entry: SetPlan, stored: Iterable[tuple[Session, _Row]]) -> list[_Row]:
    """The sessions' results, each with its cells."""
    settings = plan.settings(P300Study).decoding
    if settings.folds != "people":
        return [result | {"erp": None} for _, result in stored]  # the largest part
    decoded: list[_Row] = []

    def members() -> Iterator[Member]:
        for session, result in stored:
            yield Member.unpack(session.person, f"subject {session.subject}", result)
            decoded.append(result | {"erp": None, "epochs": None})

    origin = f"config/studies/{plan.name}.yaml, set '{entry.name}'"
    cells, warnings = leave_out_each_person(origin, members(), settings)
    notes = {"notes": " ".join(warnings) or None}
    return [
        result | {"cells": [cell | notes for cell in own]}
        for result, own in zip(decoded, cells, strict=True)
    ]


def _with_stride(frame: pd.DataFrame, settings: P300Decoding, rates: set[float]) -> pd.DataFrame:
    """The number that `auto` stands for, if it is the same in all sessions and in no other cell."""
    if "decimation" not in frame or "auto" not in settings.decimation:
        return frame
    stride, *others = {settings.stride("auto", rate) for rate in rates}
    if others or stride in settings.decimation:
        return frame.astype({"decimation": str})
    return frame.assign(
        decimation=[stride if own == "auto" else own for own in frame["decimation"]]
    )


def _check_plan(plan: Plan) -> None:
    check_design(plan)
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
        setting = {key: cell[key] for key in _SETTING}
        curve = [
            {"repetitions": point["repetitions"]}
            | rated(point["accuracy"], point["used"], result["seconds_a_repetition"])
            for point in cell["curve"]
        ]
        yield from (("repetitions", setting | point) for point in curve)
        n_selections, quantile = cell["n_selections"], settings.chance_quantile
        row = {
            **setting,
            "n_features": cell["n_features"],
            "n_choices": n_choices,
            "n_selections": n_selections,
            **(curve[-1] if curve else dict.fromkeys(_POINT)),
            "chance": chance_level(n_selections, 1 / n_choices, quantile) if curve else None,
            **{key: cell[key] for key in _MEASURES if key in cell},
        }
        yield from ((table, row) for table in (["cells"] if index else ["cells", "sessions"]))
    if online := result["online"]:
        rates = rated(online["accuracy"], online["repetitions"], online["seconds_a_repetition"])
        yield "online", {key: (online | rates)[key] for key in _ONLINE}
    signal = {"sfreq": result["quality"]["sfreq"], "channels": ", ".join(result["channels"])}
    yield "protocol", result["protocol"] | signal


def write_responses(results: Results) -> None:
    settings = results.plan.settings(P300Study).erp
    search = 1000 * settings.peak[0], 1000 * settings.peak[1]
    peaks = []
    waves: dict[tuple[str, str], dict[str, list[Floats]]] = defaultdict(lambda: defaultdict(list))
    for entry, session, result in results.session_results("decoding.json"):
        times, channels = np.array(result["erp"]["times"]), result["channels"]
        own = np.array([result["erp"][name] for name in (*_CLASSES, "signed_r2")], np.float32)
        for row, channel in enumerate(channels):
            waves[entry.arm, channel][session.person].append(own[:, row])
        for name, averages in zip(_CLASSES, own.astype(float), strict=False):
            found = find_peaks(averages, times, search, 1000 * settings.around_peak)
            peaks += [
                identify(entry, session)
                | {"channel": channel, "class": name, "amplitude": amplitude, "latency": latency}
                for channel, amplitude, latency in zip(channels, *found, strict=True)
            ]
    erp = pd.concat([_grand_average(*key, people, times) for key, people in waves.items()])
    erp = erp.reset_index(drop=True)
    erp["p_corrected"] = erp.groupby("arm")["p"].transform(lambda p: false_discovery(p.to_numpy()))
    results.write_table(
        "peaks", pd.DataFrame(peaks), "Each session's P300 by channel", _ERP_COLUMNS
    )
    results.write_table("erp", erp, "Responses averaged over people", _ERP_COLUMNS)


def _grand_average(
    arm: str, channel: str, people: dict[str, list[Floats]], times: Floats
) -> pd.DataFrame:
    by_person = [np.mean(sessions, axis=0, dtype=float) for sessions in people.values()]
    target, nontarget, signed_r2 = np.stack(by_person, axis=1)
    return pd.DataFrame(
        {
            "arm": arm,
            "channel": channel,
            "placed": bool(positions([channel])),
            "time": times,
            "n_people": len(people),
            "signed_r2": signed_r2.mean(axis=0),
            **grand_average(target, nontarget),
        }
    )
