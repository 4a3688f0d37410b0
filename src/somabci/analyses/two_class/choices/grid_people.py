"""sensitivity.tsv as people × analyses."""

import pandas as pd

from somabci.analyses.two_class.choices.grid_settings import SETTINGS


def in_every_session(grid: pd.DataFrame) -> pd.DataFrame:
    """The rows of the analyses that all sessions allow, so that each rests on the same people."""
    lacking = grid["accuracy"].isna().groupby([grid[name] for name in SETTINGS]).transform("any")
    return grid[~lacking]


def by_person(grid: pd.DataFrame) -> pd.DataFrame:
    """One arm's people × analyses: each person's best session in that analysis, as in the paper."""
    best = grid.groupby(["person", *SETTINGS], sort=False)["accuracy"].max().unstack(list(SETTINGS))
    analyses = pd.MultiIndex.from_frame(grid[list(SETTINGS)].drop_duplicates())
    return best.reindex(index=grid["person"].unique(), columns=analyses)
