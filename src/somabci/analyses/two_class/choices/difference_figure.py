"""A specification curve of the difference between each pair of arms."""

from somabci.analyses.two_class.choices.grid_wording import is_own_analysis, is_significant_in
from somabci.analyses.two_class.choices.specification_curve import (
    CURVE_HEIGHT,
    draw_curve,
    marks_height,
)
from somabci.report.figures.parts import shortened
from somabci.report.figures.style import GREY, Drawing, new_figure
from somabci.study.results import Results

_MOST_PAIRS = 6


def draw(results: Results) -> Drawing:
    table, plan = results.table("sensitivity_differences"), results.plan
    names = table["arm"].unique()
    shown = table[table["arm"].isin(names[:_MOST_PAIRS])]
    marked = shown.assign(own=is_own_analysis(shown, plan), filled=is_significant_in(shown, plan))
    pairs = marked.groupby("arm", sort=False)
    heights = [CURVE_HEIGHT, marks_height(shown)] * len(pairs)
    figure = new_figure(sum(heights) + 0.4 * len(pairs), width=5)
    grid = figure.subplots(len(heights), height_ratios=heights)
    for curve, marks, (name, rows) in zip(grid[::2], grid[1::2], pairs, strict=True):
        draw_curve(curve, marks, rows, ("effect", "ci_low", "ci_high"), labelled=True)
        curve.axhline(0, color=GREY, ls="--", lw=0.6)
        curve.set_ylabel("Difference (points)")
        verdict = (
            f"significant in {rows['filled'].sum()} of {len(rows)}"
            if rows["p"].notna().any()
            else "not tested"
        )
        curve.set_title(f"{shortened(str(name), 40).replace(' - ', ' − ')}: {verdict}", loc="left")
    if len(names) > _MOST_PAIRS:
        figure.supxlabel(f"The first {_MOST_PAIRS} of {len(names)} pairs of arms", size=7)
    return Drawing(figure, shown)
