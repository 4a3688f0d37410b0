"""Tables whose column `accuracy` may hold another metric, and must then say so."""

import re
from collections.abc import Mapping

import pandas as pd

from somabci.analyses.two_class.study_metric import metric_of
from somabci.study.results import Results
from somabci.study.scores.table import Metric

_BY_70 = re.compile("below_70|usable_")


def write_scores_table(
    results: Results, name: str, frame: pd.DataFrame, description: str, columns: Mapping[str, str]
) -> None:
    """As `write_table`. For another metric than accuracy, it adds a column `metric`."""
    metric = metric_of(results.plan)
    if metric.name != "accuracy":
        frame = frame.assign(metric=metric.name)
        description = _reworded(description, metric)
        columns = {column: _reworded(text, metric) for column, text in columns.items()}
        columns["metric"] = f"What the scores are: {metric.noun}"
    if not metric.has_70_line:
        frame = frame.assign(**dict.fromkeys(filter(_BY_70.search, frame.columns), float("nan")))
    results.write_table(name, frame, description, columns)


def _reworded(text: str, metric: Metric) -> str:
    reworded = re.sub(r"\baccuracy\b", metric.noun, text).replace("Accuracy", metric.title)
    return reworded if metric.unit or reworded == text else reworded.removesuffix(", %")
