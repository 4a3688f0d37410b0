"""A multi-class study's sessions → tidy tables, summaries and tests."""

import pandas as pd

from somabci.analyses.multi_class.settings import MultiClassStudy
from somabci.analyses.multi_class.statistics import (
    count_bands,
    run_tests,
    summarise_selections,
    summarise_tasks,
)
from somabci.analyses.significance import write_tests
from somabci.stats.groups import chance_level, performance_group
from somabci.stats.people import SESSION_KEY, best_sessions
from somabci.study.results import Results, identify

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


def run(results: Results) -> None:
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
    write_tests(results, run_tests(fixed, chosen))


def _gathered(results: Results, quantile: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    rows: dict[str, list[dict]] = {"tasks": [], "selections": []}
    for entry, session, decoded in results.session_results("decoding.json"):
        for name, own in rows.items():
            for row in decoded[name]:
                chance = chance_level(row["n_trials"], row.pop("largest_class_share"), quantile)
                own.append(identify(entry, session) | row | {"chance": chance})
    return pd.DataFrame(rows["tasks"]), pd.DataFrame(rows["selections"])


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
