"""A multi-class study's sessions → tidy tables, mean maps, summaries and tests."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import pandas as pd

from somabci.analyses.cued.maps.report import COLUMNS, mean_maps, write_maps, write_session_tables
from somabci.analyses.cued.settings import selection_contrast, size_contrast
from somabci.analyses.main_test.contents import ACCURACIES
from somabci.analyses.main_test.tables import add_main_tests
from somabci.analyses.multi_class.settings import MultiClassStudy
from somabci.analyses.significance import write_tests
from somabci.stats.groups import chance_level, performance_group, reaches, under_70
from somabci.stats.inference import Ledger, paired_t
from somabci.stats.people import SESSION_KEY, best_sessions
from somabci.study.plan import Plan, SetPlan
from somabci.study.results import Results, identify
from somabci.study.sessions import Session

_COLUMNS = {
    "n_classes": "Classes in the task",
    "task": "The classes told apart",
    "band": "The frequency band",
    "selection": "What was chosen for the person: nothing (fixed), the band, the task, or "
    "task_and_band; control is the fixed band before the cue",
    "n_trials": "Trials decoded, all the task's classes together",
    "accuracy": "Cross-validated accuracy, %",
    "nested_accuracy": "Accuracy with the choice made without the test fold, %",
    "chance": "The chance level for the trials decoded, %; in a summary, its mean",
    "group": "E below chance; else A above 90 %, B from 80, C from 70, D the rest",
    "nested_group": "The group by nested accuracy",
    "n_sessions": "The person's sessions in this arm",
    "n": "People",
    "mean": "Mean accuracy, %",
    "sd": "Standard deviation, points",
    "se": "Standard error, points",
    "nested_mean": "Mean nested accuracy, %",
    "nested_sd": "Its standard deviation, points",
    "nested_se": "Its standard error, points",
    "above_chance": "People at or above their chance level",
    "below_70": "People under 70 %, the usual threshold for two classes",
    "count": "People whose best band this is",
}

_COMPARED = (
    ("fixed", "control"),
    ("band", "fixed"),
    ("task", "fixed"),
    ("task_and_band", "fixed"),
    ("task_and_band", "task"),
)

_CURVE_COLUMNS = COLUMNS | {
    "time": "The middle of a 0.1 s step, s from the cue",
    "n": "People",
    "se": "Standard error of the mean over people, points",
    "n_laplacian": "Those whose cap has the small Laplacian; the rest have the average reference",
}


def write_tables(results: Results) -> None:
    study = results.plan.settings(MultiClassStudy)
    tasks, selections = _gathered(results, study.statistics.chance_quantile)
    sessions = _sessions(selections)
    subjects = best_sessions(sessions)
    best = subjects[SESSION_KEY]
    fixed = tasks[tasks["band"] == study.tasks.fixed_band].merge(best)
    chosen = selections.merge(best)
    for name, frame, description in (
        ("sessions", sessions, "One row per session: all classes, in the best band"),
        ("subjects", subjects, "Each person's best session in each arm"),
        ("task_accuracy", tasks, "One row per session, task and band"),
        ("selections", selections, "One row per session, size of task and way of selecting"),
        ("task_summary", summarise_tasks(fixed), "Accuracy by task, in the fixed band"),
        ("selection_summary", summarise_selections(chosen), "Accuracy by way of selecting"),
        ("band_counts", count_bands(chosen, list(study.decoding.bands)), "People by best band"),
    ):
        results.write_table(name, frame, description, _COLUMNS)
    ledger = run_tests(fixed, chosen)
    add_main_tests(results, ledger, sessions, ACCURACIES)
    write_tests(results, ledger)


def _gathered(results: Results, quantile: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    rows: dict[str, list[dict]] = {"tasks": [], "selections": []}
    for entry, session, decoded in results.session_results("decoding.json"):
        for name, own in rows.items():
            for row in decoded[name]:
                chance = chance_level(row["n_trials"], row.pop("largest_class_share"), quantile)
                own.append(identify(entry, session) | row | {"chance": chance})
    return pd.DataFrame(rows["tasks"]), pd.DataFrame(rows["selections"])


def session_scores(
    plan: Plan, entry: SetPlan, decoded: Sequence[tuple[Session, dict[str, Any]]]
) -> list[float]:
    """Of the task with all classes."""
    rows = (row for _, result in decoded for row in result["selections"])
    wanted = ("band", len(entry.classes))
    return [
        row["nested_accuracy"] for row in rows if (row["selection"], row["n_classes"]) == wanted
    ]


def _sessions(selections: pd.DataFrame) -> pd.DataFrame:
    is_full = selections["n_classes"] == selections.groupby("arm")["n_classes"].transform("max")
    sessions = selections[is_full & (selections["selection"] == "band")]
    groups = {
        f"{prefix}group": list(
            map(performance_group, sessions[f"{prefix}accuracy"], sessions["chance"])
        )
        for prefix in ("", "nested_")
    }
    return sessions.drop(columns=["selection", "task"]).assign(**groups)


def summarise_tasks(in_fixed_band: pd.DataFrame) -> pd.DataFrame:
    by_task = in_fixed_band.groupby(["arm", "n_classes", "task"], sort=False)["accuracy"]
    return by_task.agg(n="size", mean="mean", sd="std", se="sem").reset_index()


def summarise_selections(selections: pd.DataFrame) -> pd.DataFrame:
    marked = selections.assign(
        above_chance=reaches(selections["accuracy"], selections["chance"]),
        below_70=under_70(selections["accuracy"]),
    )
    moments = {
        f"{prefix}{name}": (f"{prefix}accuracy", function)
        for prefix in ("", "nested_")
        for name, function in (("mean", "mean"), ("sd", "std"), ("se", "sem"))
    }
    summary = marked.groupby(["arm", "n_classes", "selection"], sort=False).agg(
        n=("accuracy", "size"),
        **moments,
        chance=("chance", "mean"),
        above_chance=("above_chance", "sum"),
        below_70=("below_70", "sum"),
    )
    return summary.reset_index()


def count_bands(selections: pd.DataFrame, bands: Sequence[str]) -> pd.DataFrame:
    """How many people do best in each band, on each size's reference task."""
    keys = ["arm", "n_classes", "task"]
    rows = [
        (*key, band, int((own["band"] == band).sum()))
        for key, own in selections[selections["selection"] == "band"].groupby(keys, sort=False)
        for band in bands
    ]
    return pd.DataFrame(rows, columns=[*keys, "band", "count"])


def run_tests(in_fixed_band: pd.DataFrame, selections: pd.DataFrame) -> Ledger:
    ledger = Ledger()
    for (arm, size), own in in_fixed_band.groupby(["arm", "n_classes"], sort=False):
        if len(tasks := own["task"].unique()) > 1:
            wide = own.pivot(index="person", columns="task", values="accuracy")[tasks]
            ledger.add_anova(arm, size_contrast(size), wide)
    for (arm, size), own in selections.groupby(["arm", "n_classes"], sort=False):
        for nested, measure in ((False, "accuracy"), (True, "nested_accuracy")):
            wide = own.pivot(index="person", columns="selection", values=measure).dropna(axis=1)
            for first, second in _COMPARED:
                if first in wide and second in wide:
                    contrast = selection_contrast(size, first, second, nested)
                    compare = partial(paired_t, wide[first], wide[second])
                    ledger.add("paired_t", arm, contrast, compare)
    return ledger


def write_map_tables(results: Results) -> None:
    measured = write_session_tables(results)
    best = results.table("subjects")[SESSION_KEY]
    write_maps(
        results,
        mean_maps(measured.erd.merge(best), ["arm", "band", "period", "class"], "erd"),
        mean_maps(measured.r2.merge(best), ["arm", "task", "band"], "r2", "chance"),
    )
    points = measured.curves.merge(best).dropna(subset="erd")
    curves = points.groupby(["arm", "class", "channel", "time"], sort=False).agg(
        n=("erd", "size"),
        n_laplacian=("neighbours", "count"),
        erd=("erd", "mean"),
        se=("erd", "sem"),
    )
    description = "Mean ERD/ERS over time at C3 and C4, each person in their best session"
    results.write_table("erd_curves", curves.reset_index(), description, _CURVE_COLUMNS)
