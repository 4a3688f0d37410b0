"""A table of text as a figure, in the style of a journal."""

import textwrap

from matplotlib.figure import Figure

from somabci.report.figure_style import new_figure

_LINE, _PADDING = 0.135, 0.07  # inches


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
