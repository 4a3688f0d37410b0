"""Decoded sessions and tables of scores → sessions.tsv, band_accuracy.tsv and table1.tsv."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from somabci.analyses.cued.settings import DEFAULT_BASELINE
from somabci.analyses.two_class.accuracy import certainty
from somabci.analyses.two_class.accuracy.contents import result_suffixes
from somabci.analyses.two_class.metric import metric_of, write_scores_table
from somabci.analyses.two_class.scores.sessions import as_decoded, write_notes
from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.common.wording import extent
from somabci.stats.groups import chance_level, performance_group
from somabci.study.plan import Plan, SetPlan
from somabci.study.results import Results, identify
from somabci.study.scores.table import ScoreTable
from somabci.study.sessions import Session
from somabci.study.sources.scores import ScoresSource, arm_of

SESSION_COLUMNS = {
    "n_trials": "Trials decoded, all classes together",
    "n_classes": "Classes, in a study that has more than two",
    "band": "The band with the highest cross-validated accuracy",
    "accuracy": "Cross-validated accuracy in that band, %",
    "chance": "The chance level for this session's trials, %",
    "group": "E below chance; else A above 90 %, B from 80, C from 70, D the rest",
    "nested_accuracy": "Accuracy with the band chosen without the test fold, %",
    "nested_group": "The group by nested accuracy",
    "permutation_p": "How often shuffled labels do as well, each shuffle choosing its own band",
    "run_out_accuracy": "Accuracy on each run with band and decoder taken from the other runs, %",
    **certainty.SESSION_COLUMNS,
}
_BAND_COLUMNS = SESSION_COLUMNS | {"band": "The frequency band"}
_TABLE1_COLUMNS = {
    "paradigm": "The classes in the recordings",
    "device": "The amplifier",
    "channels": "EEG channels (a range where sessions differ)",
    "subjects": "People",
    "also_in_first_arm": "Those of them who are in the study's first arm too",
    "sessions": "Sessions",
    "runs": "Runs per session",
    "trials_per_class": "Trials recorded of each class; for scores, a share of those decoded",
    "baseline": "The set's ERD/ERS baseline, s from the cue",
}

Decoded = dict[str, Any]


def write_tables(results: Results) -> None:
    plan = results.plan
    scores = {
        (entry.arm, entry.name): arm_of(source.table(Path(), plan.study.traits), entry.arm)
        for entry in plan.sets
        if isinstance(source := plan.cohorts[entry.cohort].source, ScoresSource)
    }
    tabulate(results, scores)


def tabulate(results: Results, scores: Mapping[tuple[str, str], ScoreTable]) -> None:
    """`scores` holds the sets that have no EEG, by arm and name."""
    plan, study = results.plan, results.plan.settings(TwoClassStudy)
    metric = metric_of(plan)
    sessions, bands, table1 = [], [], []
    for entry in plan.sets:
        table = scores.get((entry.arm, entry.name))
        decoded = (
            list(as_decoded(table, entry.sessions, study.decoding))
            if table
            else _read_decoded(results, entry)
        )
        for session, result in zip(entry.sessions, decoded, strict=True):
            who = identify(entry, session) | {"n_trials": _or_nan(result["n_trials"])}
            who |= {"n_classes": _classes(result)} if metric.n_classes > 2 else {}
            chance = _chance(result, study) if metric.has_groups else math.nan
            sessions.append(
                who | _outcome(result, chance) | certainty.session_certainty(result, metric)
            )
            bands += [
                who | {"band": band, "accuracy": _or_nan(accuracy), "chance": chance}
                for band, accuracy in result["band_accuracy"].items()
            ]
        table1.append(_set_row(plan, entry, decoded))
    session_frame = pd.DataFrame(sessions)
    band_frame = pd.DataFrame(bands, columns=[*who, "band", "accuracy", "chance"])
    write_scores_table(
        results,
        "sessions",
        session_frame,
        "One row per session",
        SESSION_COLUMNS,
        certainty.SESSION_COLUMNS,
    )
    write_scores_table(
        results, "band_accuracy", band_frame, "One row per session and band", _BAND_COLUMNS
    )
    results.write_table(
        "table1", pd.DataFrame(table1), "The sets, counted from the data", _TABLE1_COLUMNS
    )
    write_notes(results, scores.values(), session_frame)


def session_scores(
    plan: Plan, entry: SetPlan, decoded: Sequence[tuple[Session, dict[str, Any]]]
) -> list[float]:
    return [result["nested_accuracy"] for _, result in decoded]


def _read_decoded(results: Results, entry: SetPlan) -> list[Decoded]:
    suffixes = result_suffixes(results.plan)
    return [
        {
            name: value
            for suffix in suffixes
            for name, value in results.session_result(entry, own, suffix).items()
        }
        for own in entry.sessions
    ]


def _classes(result: Decoded) -> int:
    return result.get("n_classes") or 2


def _chance(result: Decoded, study: TwoClassStudy) -> float:
    n_trials = result["n_trials"] or _classes(result) * study.decoding.trials_per_class
    # A table does not give the classes' sizes, so they are taken to be as equal as can be.
    share = result.get("largest_class_share") or math.ceil(n_trials / _classes(result)) / n_trials
    return result.get("chance") or chance_level(n_trials, share, study.statistics.chance_quantile)


def _outcome(result: Decoded, chance: float) -> dict[str, Any]:
    nested = result["nested_accuracy"]
    has_groups = not math.isnan(chance)
    checks = ("permutation_p", "run_out_accuracy")
    return {
        "band": result["band"],
        "accuracy": result["accuracy"],
        "chance": chance,
        "group": performance_group(result["accuracy"], chance) if has_groups else None,
        "nested_accuracy": _or_nan(nested),
        "nested_group": performance_group(nested, chance)
        if has_groups and nested is not None
        else None,
        **{name: _or_nan(result[name]) for name in checks if name in result},
    }


def _or_nan(number: float | None) -> float:
    """So that a column with no values is still a column of numbers."""
    return math.nan if number is None else number


def _set_row(plan: Plan, entry: SetPlan, decoded: list[Decoded]) -> dict[str, Any]:
    people = {session.person for session in entry.sessions}
    first_arm = {
        s.person for other in plan.sets if other.arm == plan.arms[0] for s in other.sessions
    }
    cohort = plan.cohorts[entry.cohort]
    baseline = entry.baseline or (DEFAULT_BASELINE if plan.has_eeg(entry) else None)
    quality = [result["quality"] for result in decoded if "quality" in result]
    found = [count for session in quality for count in session["trials_found"].values()]
    shares = [r["n_trials"] / _classes(r) for r in decoded if r["n_trials"]]
    equal = [count for share in shares for count in (math.floor(share), math.ceil(share))]
    return {
        "arm": entry.arm,
        "set": entry.name,
        "cohort": entry.cohort,
        "data": entry.data,
        "paradigm": ", ".join(cohort.events or entry.classes) or None,
        "device": cohort.device,
        "channels": _span([session["n_channels"] for session in quality]),
        "subjects": len(people),
        "also_in_first_arm": None if entry.arm == plan.arms[0] else len(people & first_arm),
        "sessions": len(entry.sessions),
        "runs": _span([session["n_runs"] for session in quality]),
        "trials_per_class": _span(found or equal),
        "baseline": "[{:g}, {:g}]".format(*baseline) if baseline else None,
    }


def _span(values: list[int]) -> str | None:
    return extent(values) if values else None
