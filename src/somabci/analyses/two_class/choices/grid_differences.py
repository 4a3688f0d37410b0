"""The main test between arms, repeated for every analysis of the grid."""

import itertools
from dataclasses import asdict
from typing import Any

import pandas as pd

from somabci.analyses.two_class.choices.grid_settings import SETTINGS
from somabci.stats.inference import Unsupported, bonferroni
from somabci.stats.mixed_model import compare_arms, link_sets

_NUMBERS = ("n", "effect", "ci_low", "ci_high", "p", "p_corrected")


def arm_differences(grid: pd.DataFrame) -> pd.DataFrame:
    pairs = list(itertools.combinations(grid["arm"].unique(), 2))
    rows = []
    for pair in pairs:
        linked = link_sets(grid[grid["arm"].isin(pair)])
        for analysis, sessions in linked.groupby(list(SETTINGS), sort=False):
            where = {"arm": " - ".join(pair)} | dict(zip(SETTINGS, analysis, strict=True))
            rows.append(where | _test(sessions, pair, len(pairs)))
    frame = pd.DataFrame(rows, columns=["arm", *SETTINGS, *_NUMBERS, "note"])
    return frame.astype(dict.fromkeys(_NUMBERS, float))


def _test(sessions: pd.DataFrame, pair: tuple[str, str], family: int) -> dict[str, Any]:
    try:
        return asdict(bonferroni(compare_arms(sessions, "accuracy", *pair), family))
    except Unsupported as reason:
        means = sessions.groupby(["arm", "person"])["accuracy"].mean().groupby("arm").mean()
        n = sessions["person"].nunique()
        return {"n": n, "effect": means[pair[0]] - means[pair[1]], "note": str(reason)}
