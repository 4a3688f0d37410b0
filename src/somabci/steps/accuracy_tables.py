"""The sessions' accuracies → sessions.tsv, band_accuracy.tsv and table1.tsv."""

from pathlib import Path
from typing import Any

import pandas as pd

from somabci.config.two_class import TwoClassStudy
from somabci.planning.plan import Plan, SetPlan
from somabci.results import Results, identify
from somabci.stats.groups import chance_level, performance_group

SESSION_COLUMNS = {
    "n_trials": "Trials decoded, all classes together",
    "band": "The band with the highest cross-validated accuracy",
    "accuracy": "Cross-validated accuracy in that band, %",
    "chance": "The chance level for this session's trials, %",
    "group": "E below chance; else A above 90 %, B from 80, C from 70, D the rest",
    "nested_accuracy": "Accuracy with the band chosen without the test fold, %",
    "nested_group": "The group by nested accuracy",
}
_BAND_COLUMNS = SESSION_COLUMNS | {"band": "The frequency band"}
_TABLE1_COLUMNS = {
    "paradigm": "The classes in the recordings",
    "device": "The amplifier",
    "channels": "EEG channels (a range where sessions differ)",
    "subjects": "People",
    "also_in_first_arm": "Those of them who are in the study's first arm too",
    "sessions": "Sessions",
    "runs": "Runs a session",
    "trials_per_class": "Trials recorded of each class",
    "baseline": "The set's ERD/ERS baseline, s from the cue",
}


def run(folder: str) -> None:
    results = Results(Path(folder))
    quantile = results.plan.settings(TwoClassStudy).statistics.chance_quantile
    sessions, bands = [], []
    quality: dict[tuple[str, str], list[dict[str, Any]]] = {}
    for entry, session, decoded in results.session_results("decoding.json"):
        who = identify(entry, session) | {"n_trials": decoded["n_trials"]}
        chance = chance_level(decoded["n_trials"], decoded["largest_class_share"], quantile)
        sessions.append(
            who
            | {
                "band": decoded["band"],
                "accuracy": decoded["accuracy"],
                "chance": chance,
                "group": performance_group(decoded["accuracy"], chance),
                "nested_accuracy": decoded["nested_accuracy"],
                "nested_group": performance_group(decoded["nested_accuracy"], chance),
            }
        )
        bands += [who | {"band": b, "accuracy": a} for b, a in decoded["band_accuracy"].items()]
        quality.setdefault((entry.arm, entry.name), []).append(decoded["quality"])
    table1 = [_set_row(results.plan, s, quality[s.arm, s.name]) for s in results.plan.sets]
    results.write_table("sessions", pd.DataFrame(sessions), "One row a session", SESSION_COLUMNS)
    results.write_table(
        "band_accuracy", pd.DataFrame(bands), "One row a session and band", _BAND_COLUMNS
    )
    results.write_table(
        "table1", pd.DataFrame(table1), "The sets, counted from the data", _TABLE1_COLUMNS
    )


def _set_row(plan: Plan, entry: SetPlan, quality: list[dict[str, Any]]) -> dict[str, Any]:
    people = {session.person for session in entry.sessions}
    first_arm = {
        s.person for other in plan.sets if other.arm == plan.arms[0] for s in other.sessions
    }
    cohort = plan.cohorts[entry.cohort]
    return {
        "arm": entry.arm,
        "set": entry.name,
        "cohort": entry.cohort,
        "data": entry.data,
        "paradigm": ", ".join(cohort.events),
        "device": cohort.device,
        "channels": _span([session["n_channels"] for session in quality]),
        "subjects": len(people),
        "also_in_first_arm": None if entry.arm == plan.arms[0] else len(people & first_arm),
        "sessions": len(entry.sessions),
        "runs": _span([session["n_runs"] for session in quality]),
        "trials_per_class": _span([n for s in quality for n in s["trials_found"].values()]),
        "baseline": "[{:g}, {:g}]".format(*entry.baseline) if entry.baseline else None,
    }


def _span(values: list[int]) -> str:
    return "–".join(map(str, sorted({min(values), max(values)})))
