"""Table 1, set for print."""

import pandas as pd
from matplotlib.figure import Figure

from somabci.report.figures.parts import ruled_table
from somabci.report.figures.style import Drawing
from somabci.study.results import Results

# A column of table1.tsv: its heading, and its width in characters.
_COLUMNS = {
    "arm": ("Arm", 9),
    "set": ("Set", 17),
    "paradigm": ("Classes", 23),
    "device": ("Device", 12),
    "channels": ("EEG channels", 9),
    "subjects": ("People", 9),
    "sessions": ("Sessions", 9),
    "runs": ("Runs", 6),
    "trials_per_class": ("Trials per class", 7),
    "baseline": ("ERD/ERS baseline (s)", 12),
}


def draw(results: Results) -> Drawing:
    sets = results.table("table1")
    return Drawing(set_table(sets), sets)


def set_table(sets: pd.DataFrame) -> Figure:
    """A frame with the columns of table1.tsv, between three rules."""
    shared = [f" ({float(n):.0f})" if pd.notna(n) else "" for n in sets["also_in_first_arm"]]
    cells = sets.astype(object).fillna("–").astype(str)
    cells["subjects"] += shared
    headings = dict(_COLUMNS.values())
    return ruled_table(headings, cells[list(_COLUMNS)].to_numpy().tolist())
