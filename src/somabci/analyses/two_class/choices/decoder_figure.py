"""Each decoder's people, its difference from CSP-LDA, and its share under 70 %."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from somabci.analyses.two_class.choices.decoder_tables import by_person
from somabci.common.wording import people
from somabci.report.figures.parts import BELOW_70, MEAN, interval_rows, label_rows, shortened
from somabci.report.figures.style import BLUE, GREY, RED, Drawing, new_figure
from somabci.stats.groups import USABLE
from somabci.study.results import Results


def draw(results: Results) -> Drawing:
    decoders, summary = results.table("decoders"), results.table("decoder_summary")
    arms = summary.groupby("arm", sort=False)
    figure = new_figure(0.2 + 0.65 * len(arms) + 0.33 * len(summary))
    grid = figure.subplots(len(arms), 3, squeeze=False, sharex="col", width_ratios=(1.6, 1, 1))
    for (means, shifts, shares), (arm, rows) in zip(grid, arms, strict=True):
        colours = [RED, *[BLUE] * (len(rows) - 2), "black"]
        _people(means, by_person(decoders[decoders["arm"] == arm]))
        interval_rows(means, rows, MEAN, colours)
        interval_rows(shifts, rows, ("shift", "shift_low", "shift_high"), colours)
        interval_rows(shares, rows, BELOW_70, colours)
        label_rows(means, [shortened(name) for name in rows["decoder"]])
        means.axvline(USABLE, color=GREY, ls="--", lw=0.6)
        shifts.axvline(0, color=GREY, ls="--", lw=0.6)
        means.set_title(f"{shortened(str(arm))}, {people(rows['n'].max())}", loc="left")
        shares.set_xlim(0, 100)
    labels = ("Accuracy (%)", "Decoder − CSP-LDA (points)", "People under 70 % (%)")
    for axes, label in zip(grid[-1], labels, strict=True):
        axes.set_xlabel(label)
    return Drawing(figure, summary)


def _people(axes: Axes, wide: pd.DataFrame) -> None:
    """Below each row's mean, spread out so that equal accuracies can be seen."""
    offsets = np.random.default_rng(0).uniform(0.12, 0.42, (len(wide), 1))
    places = np.arange(wide.shape[1]) + offsets
    axes.scatter(wide.to_numpy(), places, 5 if len(wide) < 150 else 1.2, GREY, alpha=0.5, lw=0)
