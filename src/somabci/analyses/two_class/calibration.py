"""How often each rule finds an effect in data that have none: table, figure and chapter."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from somabci.analyses.two_class.contents import CALIBRATION_FIGURE
from somabci.analyses.two_class.selection import MEAN_COLUMNS, RULES
from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.common.wording import counted, interval, readable_name
from somabci.report.blocks import Block, Chapter, FigureBlock, Paragraph, TableBlock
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
from somabci.stats.groups import reaches
from somabci.stats.intervals import mean_interval, wilson
from somabci.stats.people import best_sessions
from somabci.study.results import Results

PERMUTATION = "permutation test"
BEST_OF_BOTH = "best band, best session"
CHOSEN_BY_RESULT = (RULES["accuracy"], BEST_OF_BOTH)
_COLUMNS = MEAN_COLUMNS | {
    "rule": "How a session, or a person, is scored",
    "n": "Sessions, or people for the best session",
    "passed": "How many reach the chance level, or have a permutation p of at most alpha",
    "passed_share": "Their share, %",
    "passed_low": "Lower end of the share's 95 % Wilson interval",
    "passed_high": "Upper end of the share's 95 % Wilson interval",
    "nominal_share": "The share that the chance level's quantile, or alpha, stands for, %",
}

_EXPLANATION = (
    "The classes in these data do not differ, so every pass is a false alarm. The binomial chance "
    "level holds for independent decisions of one decoder. Cross-validated decisions are not "
    "independent, and the best of several bands gets several attempts to pass it."
)


def rule_scores(sessions: pd.DataFrame, bands: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each rule's name, and the `accuracy` and `chance` of the units that it scores."""
    for band, own in bands.groupby("band", sort=False):
        yield f"{readable_name(band)} alone", own
    for rule, name in RULES.items():
        if rule in sessions and sessions[rule].notna().any():
            yield name, sessions.assign(accuracy=sessions[rule]).dropna(subset="accuracy")
        if rule == "accuracy" and len(best := best_sessions(sessions)) < len(sessions):
            yield BEST_OF_BOTH, best


def calibrate(
    sessions: pd.DataFrame, bands: pd.DataFrame, quantile: float, alpha: float
) -> pd.DataFrame:
    rows = []
    for rule, units in rule_scores(sessions, bands):
        row = {"rule": rule, "n": len(units), "mean": units["accuracy"].mean()}
        row["ci_low"], row["ci_high"] = mean_interval(units["accuracy"].to_numpy())
        rows.append(row | _passes(reaches(units["accuracy"], units["chance"]), 1 - quantile))
    if "permutation_p" in sessions:
        passed = sessions["permutation_p"] <= alpha
        rows.append({"rule": PERMUTATION, "n": len(passed)} | _passes(passed, alpha))
    return pd.DataFrame(rows)


def _passes(passed: pd.Series, nominal: float) -> dict[str, Any]:
    low, high = wilson(int(passed.sum()), len(passed))
    return {
        "passed": passed.sum(),
        "passed_share": 100 * passed.mean(),
        "passed_low": low,
        "passed_high": high,
        "nominal_share": 100 * nominal,
    }


def write_tables(results: Results) -> None:
    settings = results.plan.settings(TwoClassStudy).statistics
    sessions, bands = results.table("sessions"), results.table("band_accuracy")
    rates = calibrate(sessions, bands, settings.chance_quantile, settings.alpha)
    results.write_table("calibration", rates, "False alarms on data with no effect", _COLUMNS)


def draw_calibration(results: Results) -> Drawing:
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


def calibration_chapter(results: Results) -> Chapter:
    table = results.table("calibration").drop(columns="data")
    rows = {row.rule: row for row in table.itertuples()}
    best, nested = rows[RULES["accuracy"]], rows[RULES["nested_accuracy"]]
    findings = [
        f"With no effect, the rule '{name}' averages {row.mean:.1f} %"
        f"{interval(row.ci_low, row.ci_high)} and passes the chance level in {row.passed} of "
        f"{row.n}: {row.passed_share:.1f} %{interval(row.passed_low, row.passed_high)}."
        for name, row in rows.items()
        if name in (*RULES.values(), BEST_OF_BOTH)
    ]
    headline = [
        f"With no effect in the data, the best band passes the chance level in {best.passed} of "
        f"{best.n} sessions ({best.passed_share:.1f} %) and nested selection in {nested.passed} "
        f"({nested.passed_share:.1f} %); the nominal share is {best.nominal_share:g} %."
    ]
    if test := rows.get(PERMUTATION):
        headline.append(
            f"The permutation test passes {test.passed} ({test.passed_share:.1f} %), at a nominal "
            f"{test.nominal_share:g} %."
        )
    blocks: list[Block] = [
        Paragraph(_EXPLANATION),
        FigureBlock(CALIBRATION_FIGURE.name),
        TableBlock("False alarms", table, "calibration"),
    ]
    return Chapter("Calibration", blocks, findings, headline)
