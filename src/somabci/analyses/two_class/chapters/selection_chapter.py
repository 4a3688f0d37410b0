"""What choosing the best band and the best session adds."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from somabci.analyses.two_class.accuracy_contents import selection_figure
from somabci.analyses.two_class.selection import LEVELS, RULES, person_rows
from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.analyses.two_class.study_metric import metric_of
from somabci.common.wording import MOST_ARMS_NAMED, counted, interval, people
from somabci.report.blocks import Chapter, FigureBlock, Paragraph, TableBlock
from somabci.stats.groups import reaches
from somabci.study.results import Results
from somabci.study.scores.table import Metric

_EXPLANATION = (
    "The best band is chosen on the same folds that then score it, and a person's best session by "
    "that score. Both choices add selection bias: the figure is higher than new data would give. "
    "Nested selection chooses the band without the test fold, and a person's mean session avoids "
    "the second choice. The mean of the bands is the score expected from a random band. It has "
    "no selection bias, but it misses the real gain of fitting the band to the person."
)
_NOTE = (
    "A shift is from the paper's rule (best band; for people, best session) in the same units. "
    "Intervals over all sessions treat them as independent."
)


def chapter(results: Results) -> Chapter:
    study = results.plan.settings(TwoClassStudy)
    compared, sessions = results.table("selection"), results.table("sessions")
    rows, metric = person_rows(compared), metric_of(results.plan)
    shown = compared.drop(columns="data").replace({"rule": RULES, "level": LEVELS})
    return Chapter(
        "Selection",
        blocks=[
            Paragraph(_EXPLANATION),
            FigureBlock(selection_figure(results.plan).name),
            TableBlock("Each rule's results", shown, "selection", _NOTE, folded=True),
        ],
        headline=[_headline(rows, sessions, metric)],
        findings=[*_rule_findings(rows), *_check_findings(sessions, study)],
        methods=list(_methods(results, study)),
    )


def _headline(rows: pd.DataFrame, sessions: pd.DataFrame, metric: Metric) -> str:
    # An arm's last row is that of the mean session, where people have several.
    nested = rows[rows["rule"] == "nested_accuracy"].groupby("arm", sort=False).tail(1)
    if nested.empty:
        line = "Nested selection needs the EEG, so what choosing the best band adds is not measured"
        means = _mean_sessions(rows, "accuracy", metric)
        if not means or rows["arm"].nunique() > MOST_ARMS_NAMED:
            return f"{line}."
        return f"{line}; with each person's mean session in place of their best: {means}."
    has_means = (nested["level"] == "mean_session").any()
    how = "With the band chosen without the test fold (nested)"
    how += " and each person's mean session" if has_means else ""
    if len(nested) > MOST_ARMS_NAMED:
        low, high = nested["shift"].agg(["min", "max"])
        return f"{how}, the means of {len(nested)} arms move by {low:+z.1f} to {high:+z.1f} points."
    counts = sessions.groupby("arm")["nested_accuracy"].agg(["count", "size"])
    scope = {
        arm: "" if some == every else f" (in the {some} of {every} sessions that it can score)"
        for arm, some, every in counts.itertuples()
    }
    moves = [f"{row.arm}{scope[row.arm]} {_moves(row, metric)}" for row in nested.itertuples()]
    return f"{how}, {'; '.join(moves)}."


def _mean_sessions(rows: pd.DataFrame, rule: str, metric: Metric) -> str:
    own = rows[(rows["rule"] == rule) & (rows["level"] == "mean_session")]
    return ", ".join(f"{row.arm} {row.mean:.1f}{metric.unit}" for row in own.itertuples())


def _moves(row: Any, metric: Metric) -> str:
    return (
        f"moves from {row.mean - row.shift:.1f} to {row.mean:.1f}{metric.unit} "
        f"({row.shift:+z.1f} points)"
    )


def _regrouped(row: Any) -> str:
    if pd.isna(row.regrouped):
        return ""
    return f", and the group changes for {row.regrouped} of {people(row.n)}"


def _rule_findings(rows: pd.DataFrame) -> Iterator[str]:
    with_nested = set(rows.loc[rows["rule"] == "nested_accuracy", "arm"])
    ways = {
        ("nested_accuracy", "best_session"): "nested selection",
        ("accuracy", "mean_session"): "each person's mean session in place of their best",
        ("nested_accuracy", "mean_session"): "nested selection and the mean session together",
        ("run_out_accuracy", "best_session"): "each run tested on a decoder from the other runs",
        ("mean_of_bands", "best_session"): "the mean of the bands in place of the best",
    }
    for arm, own in rows.groupby("arm", sort=False):
        sentences = [
            f"With {ways[row.rule, row.level]}, the mean moves by {row.shift:+z.1f} points"
            f"{interval(row.shift_low, row.shift_high, '+z.1f')}{_regrouped(row)}."
            for row in own.itertuples()
            if (row.rule, row.level) in ways
            and not (row.rule == "mean_of_bands" and arm in with_nested)
        ]
        if sentences:
            yield f"Selection in {arm}. {' '.join(sentences)}"


def _check_findings(sessions: pd.DataFrame, study: TwoClassStudy) -> Iterator[str]:
    if "permutation_p" in sessions:
        alpha, smallest = study.statistics.alpha, 1 / (study.checks.permutations + 1)
        for arm, own in sessions.dropna(subset="permutation_p").groupby("arm", sort=False):
            yield (
                f"In {arm}, the permutation test (p ≤ {alpha:g}) passes "
                f"{(own['permutation_p'] <= alpha).sum()} of {counted(len(own), 'session')}, and "
                f"the chance level {reaches(own['accuracy'], own['chance']).sum()}."
            )
        if smallest > alpha:
            yield f"No permutation p can be under {smallest:.3g}: raise 'checks.permutations'."
    if "run_out_accuracy" in sessions and (lacking := sessions["run_out_accuracy"].isna().sum()):
        yield (
            f"Leave-one-run-out is left out for {counted(lacking, 'session')}: it needs EEG with "
            "at least three trials of each class outside every run."
        )


def _methods(results: Results, study: TwoClassStudy) -> Iterator[str]:
    decoding, checks = study.decoding, study.checks
    if not any(results.plan.recordings()):
        return
    yield (
        "For nested accuracy, the band for each test fold of the first "
        f"{counted(decoding.n_nested_repeats, 'repeat')} was chosen by "
        "cross-validation over the other folds."
    )
    if checks.permutations:
        repeats = checks.permutation_repeats if decoding.is_shuffled else 1
        yield (
            f"Labels were shuffled within runs {counted(checks.permutations, 'time')}, and the "
            f"best band's accuracy in {repeats} × {decoding.folds}-fold "
            "cross-validation was computed again for each shuffle and for the true labels."
        )
    if checks.leave_one_run_out:
        yield "Each run was also tested with the band and decoder taken from the other runs."
