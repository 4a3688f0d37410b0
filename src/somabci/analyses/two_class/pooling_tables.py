"""sessions.tsv → sets and their differences pooled with random effects, and the model's means."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import partial
from typing import Any

import pandas as pd

from somabci.analyses.two_class.metric_tables import write_scores_table
from somabci.analyses.two_class.pooling_columns import MEANINGS, TABLES
from somabci.analyses.two_class.published_sets import PublishedSet
from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.analyses.two_class.study_metric import metric_of
from somabci.stats.inference import Unsupported
from somabci.stats.mixed_model import fit_mixed_model, link_sets
from somabci.stats.people import MEASURES
from somabci.stats.pooling import (
    Pooled,
    pool_between_sets,
    pool_rows,
    set_differences,
    set_means,
    without_each,
)
from somabci.study.plan import Plan
from somabci.study.results import Results

_Row = dict[str, Any]
_Rows = Iterator[tuple[str, _Row]]  # each with its table's name
_Pooling = Callable[[pd.DataFrame], Pooled]


def run(results: Results) -> None:
    sessions, metric = results.table("sessions"), metric_of(results.plan)
    rows: dict[str, list[_Row]] = {name: [] for name in TABLES}
    for measure in MEASURES:
        if len(own := sessions.dropna(subset=measure)):
            published = _published(results.plan) if measure == "accuracy" else None
            for name, row in itertools.chain(
                _means(own, measure, published),
                _differences(own, measure, published),
                _model(own, measure),
            ):
                rows[name].append(row | {"measure": measure})
    for name, (description, columns) in TABLES.items():
        frame = pd.DataFrame(rows[name], columns=["arm", "measure", *columns])
        ends = frame.filter(regex="^(ci|prediction)_").astype(float)
        is_mean = frame["arm"].isin(results.plan.arms)
        frame[ends.columns] = ends.mask(is_mean, ends.clip(*metric.limits), axis=0)
        if "data" in frame:
            frame["data"] = frame["data"].astype(object)  # even where the table is empty
        write_scores_table(results, name, frame, description, MEANINGS)


def _published(plan: Plan) -> pd.DataFrame:
    stated = () if plan.data == "simulated" else plan.settings(TwoClassStudy).published
    frame = pd.DataFrame(map(dict, stated), columns=list(PublishedSet.model_fields))
    return frame.rename(columns={"name": "set"}).assign(data="published")


def _means(sessions: pd.DataFrame, measure: str, published: pd.DataFrame | None) -> _Rows:
    for arm, sets in set_means(sessions, measure, published).groupby("arm", sort=False):
        sets = sets.assign(reason=sets["n"].map({1: "one person gives no standard error"}))
        yield from _pooled({"arm": arm}, sets, pool_rows, "pooled", "set_means")


def _differences(sessions: pd.DataFrame, measure: str, published: pd.DataFrame | None) -> _Rows:
    for first, second in itertools.combinations(sessions["arm"].unique(), 2):
        pair = link_sets(sessions[sessions["arm"].isin([first, second])])
        sets = set_means(pair, measure, published)
        differences = set_differences(pair, measure, sets, first, second)
        where = {"arm": f"{first} - {second}"}
        if len(differences) > 1 or sets["set"].nunique() == 1:
            where["compared"] = "within_sets"
            yield from _pooled(
                where, differences, pool_rows, "pooled_differences", "set_differences"
            )
        else:
            yield from (("set_differences", where | row) for row in _records(differences))
            where["compared"] = "between_sets"
            between = partial(pool_between_sets, first=first)
            yield from _pooled(where, sets, between, "pooled_differences")


def _pooled(
    where: _Row, sets: pd.DataFrame, pooling: _Pooling, table: str, sets_table: str | None = None
) -> _Rows:
    """The pooled row, the sets' own rows with their weights, and the rows without each set."""
    row = _summary(sets, pooling)
    yield table, where | row
    if sets_table:
        weighted = sets.assign(weight=row.get("weights", float("nan")))
        yield from ((sets_table, where | own) for own in _records(weighted))
    if "mean" in row and sets["set"].nunique() > 2:
        for name, others in without_each(sets):
            yield "leave_one_out", where | {"left_out": name} | _summary(others, pooling)


def _summary(sets: pd.DataFrame, pooling: _Pooling) -> _Row:
    row: _Row = {
        "n_sets": sets["set"].nunique(),
        "n_published": sets.loc[sets["data"] == "published", "set"].nunique(),
    }
    try:
        pooled = pooling(sets)
    except Unsupported as reason:
        return row | {"reason": str(reason)}
    row["ci_low"], row["ci_high"] = pooled.interval
    row["prediction_low"], row["prediction_high"] = pooled.prediction
    return row | asdict(pooled)


def _model(sessions: pd.DataFrame, measure: str) -> _Rows:
    try:
        model = fit_mixed_model(link_sets(sessions), measure)
    except Unsupported as reason:
        for arm in sessions["arm"].unique():
            yield "mixed_model", {"arm": arm, "reason": str(reason)}
        return
    shared: _Row = {f"{term}_sd": sd for term, sd in model.sds.items()} | {"formula": model.formula}
    if "person" in model.terms:
        shared["icc"] = model.sds["person"] ** 2 / model.variances.sum()
    for arm in model.arms:
        (mean, se, _), test = model.estimate(arm), model.test(arm)
        own = {
            "mean": mean,
            "se": se,
            "df": test.df1,
            "ci_low": test.ci_low,
            "ci_high": test.ci_high,
        }
        yield "mixed_model", {"arm": arm} | own | shared


def _records(frame: pd.DataFrame) -> list[_Row]:
    return [dict(zip(frame.columns, row, strict=True)) for row in frame.itertuples(index=False)]
