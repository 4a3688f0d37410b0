"""How far each choice moves the mean accuracy and the share under 70 %."""

from somabci.analyses.two_class.choices.grid_wording import choice_label
from somabci.report.figures.parts import interval_rows, label_rows, shortened
from somabci.report.figures.style import BLUE, GREY, Drawing, empty_panel, new_figure
from somabci.study.results import Results

_PANELS = {"shift": "mean accuracy", "below_70_shift": "share under 70 %"}


def draw(results: Results) -> Drawing:
    choices = results.table("sensitivity_choices")
    if choices.empty:
        figure = new_figure(1)
        empty_panel(figure.subplots(), "The grid has one analysis, so no choice varies")
        return Drawing(figure, choices)
    first = choices.groupby(["arm", "setting"])["choice"].transform("first")
    others = choices.assign(first=first)[choices["choice"] != first]
    arms = others.groupby("arm", sort=False)
    figure = new_figure(0.4 + 0.35 * len(arms) + 0.24 * len(others))
    grid = figure.subplots(len(arms), 2, squeeze=False, sharex="col")
    for panels, (arm, rows) in zip(grid, arms, strict=True):
        for axes, name in zip(panels, _PANELS, strict=True):
            axes.axvline(0, color=GREY, ls="--", lw=0.6)
            interval_rows(axes, rows, (name, f"{name}_low", f"{name}_high"), [BLUE] * len(rows))
        labels = [
            f"{choice_label(row.setting, row.choice)}, not "
            + choice_label(row.setting, row.first).removeprefix("channels: ")
            for row in rows.itertuples()
        ]
        label_rows(panels[0], labels)
        panels[0].set_title(shortened(str(arm)), loc="left")
    for axes, label in zip(grid[-1], _PANELS.values(), strict=True):
        axes.set_xlabel(f"Change in the {label} (points)")
    return Drawing(figure, choices)
