"""A study's mean and illiteracy rate beside the published ones."""

from typing import Any

from somabci.common.wording import people, trial_count
from somabci.report.figures.parts import BELOW_70, MEAN, interval_rows, label_rows, shortened
from somabci.report.figures.style import BLUE, GREY, Drawing, new_figure, title_panel
from somabci.study.results import Results


def draw(results: Results) -> Drawing:
    rows = results.table("beside_published")
    figure = new_figure(0.8 + 0.32 * len(rows))
    means, rates = figure.subplots(1, 2)
    colours = [GREY if data == "published" else BLUE for data in rows["data"]]
    interval_rows(means, rows, MEAN, colours)
    interval_rows(rates, rows, BELOW_70, colours)
    label_rows(means, [_label(row) for row in rows.itertuples()])
    means.set_xlabel("Mean accuracy (%)")
    rates.set(xlabel="Share of people (%)", xlim=(0, 100))
    title_panel(means, "A", "Accuracy")
    title_panel(rates, "B", "Under 70 %")
    return Drawing(figure, rows)


def _label(row: Any) -> str:
    trials = trial_count(row.fewest_trials, row.most_trials)
    kind = ", nested" if row.measure == "nested_accuracy" else ""
    source = f", as published ({row.source})" if row.data == "published" else ""
    return f"{shortened(row.arm)}{kind}{source}\n{people(row.n)}, {trials}"
