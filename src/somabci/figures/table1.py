"""Table 1, set for print."""

import textwrap

import pandas as pd
from matplotlib.figure import Figure

from somabci.figures.style import Drawing, new_figure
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
    "trials_per_class": ("Trials a class", 7),
    "baseline": ("ERD/ERS baseline (s)", 12),
}
_LINE, _PADDING = 0.135, 0.07  # inches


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


def ruled_table(widths: dict[str, int], body: list[list[str]]) -> Figure:
    """Text under headings, wrapped to each heading's width in characters."""
    rows = [
        [textwrap.fill(cell, width) for cell, width in zip(row, widths.values(), strict=True)]
        for row in [list(widths), *body]
    ]
    heights = [_PADDING + _LINE * (1 + max(cell.count("\n") for cell in row)) for row in rows]
    figure = new_figure(sum(heights) + 0.3)
    axes = figure.subplots()
    axes.set_axis_off()
    axes.set(xlim=(0, sum(widths.values()) + len(widths)), ylim=(sum(heights), 0))
    for index, row in enumerate(rows):
        left, middle = 0, sum(heights[:index]) + heights[index] / 2
        for cell, width in zip(row, widths.values(), strict=True):
            axes.text(left, middle, cell, va="center", size=6.5, weight=400 if index else 700)
            left += width + 1
    for height, weight in ((0, 1), (heights[0], 0.5), (sum(heights), 1)):
        axes.axhline(height, color="k", lw=weight, clip_on=False)
    return figure
