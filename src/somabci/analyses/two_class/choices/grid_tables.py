"""The sessions' grids → sensitivity.tsv, and its summaries by analysis, choice and person."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from somabci.analyses.two_class.choices.grid_columns import COLUMNS, DESCRIPTIONS
from somabci.analyses.two_class.choices.grid_differences import arm_differences
from somabci.analyses.two_class.choices.grid_people import by_person, in_every_session
from somabci.analyses.two_class.choices.grid_settings import SETTINGS
from somabci.analyses.two_class.choices.over_people import mean_and_share
from somabci.common.errors import UserError
from somabci.stats.groups import under_70
from somabci.stats.people import shift
from somabci.study.results import Results, identify

_Rows = Iterator[dict[str, Any]]
_MEASURED = ("accuracy", "n_trials", "n_channels", "note")


def run(results: Results) -> None:
    rows = (
        identify(entry, session) | dict.fromkeys((*SETTINGS, *_MEASURED)) | row
        for entry, session, own in results.session_results("sensitivity.json")
        for row in own["analyses"]
    )
    write_tables(results, pd.DataFrame(rows).astype({"accuracy": float}))


def write_tables(results: Results, grid: pd.DataFrame) -> None:
    whole = in_every_session(grid)
    if whole.empty:
        cause = grid["note"].dropna().iloc[0]
        raise UserError(
            f"config/studies/{results.plan.name}.yaml: no analysis under 'sensitivity' is possible "
            f"in every session. Change its lists. The first cause is: {cause}"
        )
    arms = {arm: by_person(own) for arm, own in whole.groupby("arm", sort=False)}
    tables = {"sensitivity": grid, "sensitivity_differences": arm_differences(whole)}
    for name, rows_of in (("summary", _analyses), ("choices", _choices), ("people", _people)):
        tables[f"sensitivity_{name}"] = pd.DataFrame(
            {"arm": arm} | row for arm, wide in arms.items() for row in rows_of(wide)
        )
    if tables["sensitivity_choices"].empty:  # a grid of one analysis
        tables["sensitivity_choices"] = pd.DataFrame(columns=["arm", "setting", "choice"])
    for name, frame in tables.items():
        results.write_table(name, frame, DESCRIPTIONS[name], COLUMNS)


def _analyses(wide: pd.DataFrame) -> _Rows:
    for analysis, accuracies in wide.items():
        yield dict(zip(SETTINGS, analysis, strict=True)) | mean_and_share(accuracies)


def _choices(wide: pd.DataFrame) -> _Rows:
    """The grid is complete, so each choice is averaged over the same other choices."""
    below = 100.0 * under_70(wide)
    for setting in SETTINGS:
        means, shares = (own.T.groupby(setting, sort=False).mean().T for own in (wide, below))
        first, *others = means.columns
        for level in (first, *others) if others else ():
            yield {
                "setting": setting,
                "choice": str(level),
                "n": len(wide),
                "mean": means[level].mean(),
                **shift(means[level] - means[first]),
                "below_70_share": shares[level].mean(),
                **shift(shares[level] - shares[first], "below_70_shift"),
            }


def _people(wide: pd.DataFrame) -> _Rows:
    below = under_70(wide).sum(axis=1)
    for person, accuracies in wide.iterrows():
        yield {
            "person": person,
            "lowest": accuracies.min(),
            "median": accuracies.median(),
            "highest": accuracies.max(),
            "analyses_below_70": below[person],
            "crosses_70": bool(0 < below[person] < len(accuracies)),
        }
