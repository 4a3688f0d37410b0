"""sessions.tsv → sets pooled with random effects, and the mixed model's means."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from somabci.analyses.two_class.selection import MEAN_COLUMNS
from somabci.stats.inference import Unsupported
from somabci.stats.intervals import t_interval, within_percent
from somabci.stats.mixed_model import fit_mixed_model
from somabci.stats.people import MEASURES
from somabci.stats.pooling import pool_sets
from somabci.study.results import Results

_COLUMNS = MEAN_COLUMNS | {
    "measure": "accuracy or nested_accuracy",
    "n": "People, each with the mean of their sessions in the set",
    "se": "Standard error of the mean, points",
    "weight": "The set's share of the pooled mean, %",
    "n_sets": "Sets pooled",
    "prediction_low": "Lower end of the 95 % prediction interval for a new set's true mean",
    "prediction_high": "Upper end of that interval",
    "tau2": "τ², the variance between sets (Paule-Mandel), points²",
    "i2": "I², the share of Q beyond its degrees of freedom, %",
    "q": "Cochran's Q",
    "q_p": "Its p",
    "df": "Satterthwaite's degrees of freedom",
    "person_sd": "SD of the people's intercepts, points",
    "residual_sd": "SD of sessions about their person and arm, points",
    "icc": "The share of the variance that lies between people",
    "reason": "Why a value is left out",
}
_MODEL_COLUMNS = ["arm", "measure", "mean", "se", "df", "ci_low", "ci_high"]
_MODEL_COLUMNS += ["person_sd", "residual_sd", "icc", "reason"]


def run(results: Results) -> None:
    sessions = results.table("sessions")
    sets, pooled = pool_sets(sessions)
    model = pd.DataFrame(_model_rows(sessions), columns=_MODEL_COLUMNS)
    for name, frame, description in (
        ("set_means", sets, "Each set's mean, weight and share under 70 %"),
        ("pooled", pooled, "Each arm's sets, pooled with random effects"),
        ("mixed_model", model, "Each arm's mean, with a random intercept for each person"),
    ):
        results.write_table(name, frame, description, _COLUMNS)


def _model_rows(sessions: pd.DataFrame) -> Iterator[dict[str, Any]]:
    for measure in MEASURES:
        arms = sessions.dropna(subset=measure)["arm"].unique()
        try:
            model = fit_mixed_model(sessions, measure)
        except Unsupported as reason:
            yield from ({"arm": arm, "measure": measure, "reason": str(reason)} for arm in arms)
            continue
        person, residual = model.sds
        for arm in arms:
            mean, se, df = model.estimate(arm)
            low, high = within_percent(t_interval(mean, se, df))
            icc = person**2 / (person**2 + residual**2)
            values = (arm, measure, mean, se, df, low, high, person, residual, icc, None)
            yield dict(zip(_MODEL_COLUMNS, values, strict=True))
