"""score_notes.tsv: how tables of scores were read, and what was assumed or left out."""

from collections.abc import Collection, Iterator

import pandas as pd

from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.analyses.two_class.study_metric import metric_of
from somabci.common.wording import counted
from somabci.study.plan import Plan
from somabci.study.results import Results
from somabci.study.scores.table import ScoreTable

_COLUMNS = {
    "note": "One sentence",
    "kind": "reading (which column is what, and who is who) or caution",
}


def write_notes(results: Results, tables: Collection[ScoreTable], sessions: pd.DataFrame) -> None:
    cautions = [*_assumptions(results.plan, sessions), *(n for t in tables for n in t.notes)]
    kinds = dict.fromkeys(cautions, "caution")
    kinds |= {line: "reading" for table in tables for line in table.readings}
    frame = pd.DataFrame(list(kinds.items()), columns=list(_COLUMNS))
    description = "How tables of scores were read, and what was assumed or left out"
    results.write_table("score_notes", frame, description, _COLUMNS)


def _assumptions(plan: Plan, sessions: pd.DataFrame) -> Iterator[str]:
    metric = metric_of(plan)
    if not metric.has_groups:
        yield (
            f"The scores are {metric.noun}, not accuracy, so there are no groups A–E and no "
            "binomial chance level. Tables keep them in the column 'accuracy', from "
            f"{metric.limits[0]:g} to 100.".replace("-", "−")
        )
        return
    if unknown := sessions["n_trials"].isna().sum():
        assumed = metric.n_classes * plan.settings(TwoClassStudy).decoding.trials_per_class
        yield (
            f"No trial count is given for {counted(unknown, 'session')}: chance levels and group E "
            f"assume {assumed} trials. State it in a column n_trials, or for all at once "
            "('n_trials', --n-trials)."
        )
    if metric.name == "balanced-accuracy":
        yield "Chance levels are for classes of equal size. With unequal ones they are too low."
    if metric.n_classes > 2:
        yield (
            f"Chance levels allow for {metric.n_classes} classes, but the 70 % line and groups A–D "
            "were set for two."
        )
