"""sessions.tsv → sets and their differences pooled with random effects, and the model's means."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import partial
from typing import Any

import pandas as pd

from somabci.analyses.main_test.tables import groups_as_one_set
from somabci.analyses.two_class.metric import metric_of, write_scores_table
from somabci.analyses.two_class.pooling.settings import PublishedSet
from somabci.analyses.two_class.selection import MEAN_COLUMNS
from somabci.analyses.two_class.settings import TwoClassStudy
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

_ESTIMATE = ["mean", "se", "ci_low", "ci_high"]
_SPREAD = ["prediction_low", "prediction_high", "tau2", "i2", "q", "q_p"]
_BELOW_70 = ["below_70", "below_70_share", "below_70_low", "below_70_high"]
_SDS = ["person_sd", "person_arm_sd", "set_sd", "set_arm_sd", "residual_sd"]
# By name: the description, and the columns after `arm` and `measure`.
TABLES = {
    "set_means": (
        "Each set's mean, weight and share under 70 %",
        ["set", "n", *_ESTIMATE, "weight", *_BELOW_70, "reason", "data"],
    ),
    "pooled": (
        "Each arm's sets, pooled with random effects",
        ["n_sets", "n_published", *_ESTIMATE, *_SPREAD, "reason"],
    ),
    "set_differences": (
        "The difference between two arms in each set that has both",
        ["set", "n", "n_both", *_ESTIMATE, "weight", "data"],
    ),
    "pooled_differences": (
        "The difference between two arms, pooled over sets with random effects",
        ["compared", "n_sets", "n_published", *_ESTIMATE, "p", *_SPREAD, "reason"],
    ),
    "leave_one_out": (
        "Each pooled mean and difference without one set",
        ["left_out", "n_sets", *_ESTIMATE, "tau2", "i2", "reason"],
    ),
    "mixed_model": (
        "Each arm's mean in the mixed model of all sessions",
        ["mean", "se", "df", "ci_low", "ci_high", *_SDS, "icc", "formula", "reason"],
    ),
}
MEANINGS = MEAN_COLUMNS | {
    "arm": "The arm, or 'first - second' for a difference",
    "data": "recorded, simulated, scores or published",
    "measure": "accuracy or nested_accuracy",
    "mean": "The mean score, or the mean difference in points",
    "n": "People, each with the mean of their sessions in the set",
    "n_both": "People who are known to be in both arms",
    "se": "Its standard error, points",
    "weight": "The set's share of the pooled value, %",
    "compared": "within_sets, or between_sets where fewer than two sets have both arms",
    "n_sets": "Sets pooled",
    "n_published": "How many of them are published studies",
    "left_out": "The set that is left out",
    "p": "Two-sided p, uncorrected",
    "prediction_low": "Lower end of the 95 % prediction interval for the true value in a new set",
    "prediction_high": "Upper end of that interval",
    "tau2": "τ², the variance between sets (Paule-Mandel), points²",
    "i2": "I², τ² as a share of τ² plus the typical variance within a set, %",
    "q": "Cochran's Q",
    "q_p": "Its p",
    "df": "Degrees of freedom: Satterthwaite's, or those of the sets",
    "person_sd": "SD between people, points",
    "person_arm_sd": "SD of a person's own effect of an arm, points",
    "set_sd": "SD between sets, points",
    "set_arm_sd": "SD of a set's own effect of an arm, points",
    "residual_sd": "SD of what the other terms leave, points",
    "icc": "The share of all variance that lies between people",
    "formula": "The model as lme4 writes it; the SD of a term that it lacks is n/a",
    "reason": "Why a value is left out",
}


def write_tables(results: Results) -> None:
    sessions, metric = results.table("sessions"), metric_of(results.plan)
    linked = groups_as_one_set(results.plan, sessions)
    rows: dict[str, list[_Row]] = {name: [] for name in TABLES}
    for measure in MEASURES:
        if len(own := sessions.dropna(subset=measure)):
            published = _published(results.plan) if measure == "accuracy" else None
            for name, row in itertools.chain(
                _means(own, measure, published),
                _differences(linked.loc[own.index], measure, published),
                _model(linked.loc[own.index], measure),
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
