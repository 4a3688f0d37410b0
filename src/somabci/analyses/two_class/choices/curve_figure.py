"""Specification curves of the mean accuracy and of the share under 70 %."""

from somabci.analyses.two_class.choices.grid_wording import is_own_analysis
from somabci.analyses.two_class.choices.specification_curve import (
    CURVE_HEIGHT,
    draw_curve,
    marks_height,
)
from somabci.common.wording import counted, people
from somabci.report.figures.parts import BELOW_70, MEAN, shortened
from somabci.report.figures.style import Drawing, new_figure
from somabci.study.results import Results


def draw(results: Results) -> Drawing:
    summary = results.table("sensitivity_summary")
    marked = summary.assign(own=is_own_analysis(summary, results.plan), filled=True)
    arms = marked.groupby("arm", sort=False)
    heights = [CURVE_HEIGHT, marks_height(summary)] * len(arms)
    figure = new_figure(sum(heights) + 0.4 * len(arms))
    grid = figure.subplots(len(heights), 2, height_ratios=heights)
    for (means, shares), marks, (arm, rows) in zip(grid[::2], grid[1::2], arms, strict=True):
        draw_curve(means, marks[0], rows, MEAN, labelled=True)
        draw_curve(shares, marks[1], rows, BELOW_70, labelled=False)
        analyses = counted(len(rows), "analysis", "analyses")
        means.set_title(f"{shortened(str(arm))}: {people(rows['n'].max())}, {analyses}", loc="left")
        means.set_ylabel("Mean accuracy (%)")
        if means is not grid[0, 0]:
            means.sharey(grid[0, 0])
            means.autoscale(axis="y")
        shares.set(ylabel="People under 70 % (%)", ylim=(-3, 103))
    return Drawing(figure, summary)
