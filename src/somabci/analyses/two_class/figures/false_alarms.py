"""Each rule's mean and false alarms on data with no effect."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from somabci.analyses.two_class.calibration import CHOSEN_BY_RESULT
from somabci.common.wording import counted
from somabci.report.figures.parts import MEAN, interval_rows, label_rows, shortened
from somabci.report.figures.style import (
    BLUE,
    GREY,
    RED,
    Drawing,
    by_panel,
    described,
    new_figure,
    title_panel,
    trace_points,
)
from somabci.study.results import Results


def draw(results: Results) -> Drawing:
    rules, sessions = results.table("calibration"), results.table("sessions")
    has_p = "permutation_p" in sessions
    figure = new_figure(0.9 + 0.22 * len(rules))
    axes = figure.subplot_mosaic("ABC" if has_p else "AB")
    colours = [RED if rule in CHOSEN_BY_RESULT else BLUE for rule in rules["rule"]]
    axes["A"].axvline(50, color=GREY, ls="--", lw=0.6)
    interval_rows(axes["A"], rules, MEAN, colours)
    label_rows(axes["A"], [f"{shortened(row.rule)} (n = {row.n})" for row in rules.itertuples()])
    interval_rows(axes["B"], rules, ("passed_share", "passed_low", "passed_high"), colours)
    axes["B"].scatter(rules["nominal_share"], range(len(rules)), 30, "k", marker="|", zorder=4)
    axes["B"].spines["left"].set_visible(False)
    axes["A"].set_xlabel("Mean accuracy (%)")
    axes["B"].set_xlabel("Share that passes (%)")
    title_panel(axes["A"], "A", "Accuracy")
    title_panel(axes["B"], "B", "False alarms")
    plotted = {"AB": rules}
    if has_p:
        plotted["C"] = _p_values(axes["C"], sessions)
    return Drawing(figure, by_panel(plotted))


def _p_values(axes: Axes, sessions: pd.DataFrame) -> pd.DataFrame:
    ranked = sessions.sort_values("permutation_p", kind="stable")
    values = ranked["permutation_p"].to_numpy()
    axes.plot([0, 1], [0, 100], color=GREY, ls="--", lw=0.6)
    shares = np.linspace(0, 100, len(values) + 1)
    axes.stairs(shares, np.r_[0, values, 1], baseline=None, color=BLUE, clip_on=False)
    texts = described(ranked, {"permutation_p": "p"}, unit="", decimals=3)
    trace_points(axes, values, shares[1:], ranked["person"], texts)
    axes.set(xlim=(0, 1), ylim=(0, 100), xlabel="Permutation p", box_aspect=1, anchor="N")
    axes.set_ylabel("Sessions at or below (%)")
    title_panel(axes, "C", counted(len(values), "session"))
    return sessions[["arm", "set", "subject", "session", "permutation_p"]]
