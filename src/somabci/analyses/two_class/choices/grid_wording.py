"""How the grid's choices are written in figures and in the report."""

from typing import Any

import pandas as pd

from somabci.analyses.two_class.choices.grid_settings import SETTINGS, level_name, own_levels
from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.common.wording import clipped, counted, readable_name
from somabci.study.plan import Plan


def choice_label(setting: str, choice: Any) -> str:
    if setting == "window":
        return f"{choice} s".replace("-", "−")
    if setting == "channels":
        return f"channels: {clipped(choice, 20)}"
    if setting == "filter_pairs":
        return counted(int(choice), "filter pair")
    return readable_name(choice)


def is_own_analysis(rows: pd.DataFrame, plan: Plan) -> pd.Series:
    own = own_levels(plan.settings(TwoClassStudy).decoding)
    return (rows[list(SETTINGS)] == [level_name(own[name]) for name in SETTINGS]).all(axis=1)


def is_significant_in(differences: pd.DataFrame, plan: Plan) -> pd.Series:
    alpha = plan.settings(TwoClassStudy).statistics.alpha
    return differences["p_corrected"].fillna(differences["p"]) < alpha
