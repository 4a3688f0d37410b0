"""A study's people and the papers' headline figures → one table."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from somabci.analyses.two_class.contents import two_class_papers
from somabci.analyses.two_class.selection import MEAN_COLUMNS
from somabci.audit.paper import Paper
from somabci.audit.published import Headline, headlines_of
from somabci.stats.groups import under_70
from somabci.stats.intervals import t_interval, wilson, within_percent
from somabci.stats.people import MEASURES
from somabci.study.results import Results

_COLUMNS = MEAN_COLUMNS | {
    "source": "The study, or the paper's claims file",
    "data": "published, recorded or scores",
    "measure": "accuracy or nested_accuracy",
    "n": "People",
    "fewest_trials": "The fewest trials behind a person's accuracy",
    "most_trials": "And at most",
    "chance": "The chance level for those trials (the median over people), %",
    "sd": "Standard deviation, points",
}
_ORDER = ["source", "data", "arm", "measure", "n", "fewest_trials", "most_trials", "chance"]
_ORDER += ["sd", *MEAN_COLUMNS]


def run(results: Results, root: str = ".") -> None:
    papers = two_class_papers(Path(root))
    published = [_printed(headline) for path in papers for headline in headlines_of(Paper(path))]
    rows = map(_with_intervals, [*_own(results), *published])
    results.write_table(
        "beside_published",
        pd.DataFrame(rows, columns=_ORDER),
        "People's best sessions, beside what the papers print",
        _COLUMNS,
    )


def _own(results: Results) -> Iterator[dict[str, Any]]:
    for arm, people in results.table("subjects").groupby("arm", sort=False):
        for measure in MEASURES:
            if people[measure].notna().all():
                yield {
                    "source": results.plan.name,
                    "data": results.plan.data,
                    "arm": arm,
                    "measure": measure,
                    "n": len(people),
                    "fewest_trials": people["n_trials"].min(),
                    "most_trials": people["n_trials"].max(),
                    "chance": people["chance"].median(),
                    "mean": people[measure].mean(),
                    "sd": people[measure].std(),
                    "below_70": int(under_70(people[measure]).sum()),
                }


def _printed(headline: Headline) -> dict[str, Any]:
    return {
        "source": headline.study,
        "data": "published",
        "arm": headline.label,
        "measure": "accuracy",
        "n": headline.people,
        "fewest_trials": headline.trials,
        "most_trials": headline.trials,
        "chance": headline.corrected_chance,
        "mean": headline.accuracy,
        "sd": headline.sd,
        "below_70": headline.illiterate,
    }


def _with_intervals(row: dict[str, Any]) -> dict[str, Any]:
    n, below = row["n"], row["below_70"]
    if row["sd"] is not None and n > 1:
        interval = t_interval(row["mean"], row["sd"] / math.sqrt(n), n - 1)
        row["ci_low"], row["ci_high"] = within_percent(interval)
    if below is not None and n and 0 <= below <= n:
        row["below_70_share"] = 100 * below / n
        row["below_70_low"], row["below_70_high"] = wilson(below, n)
    return row
