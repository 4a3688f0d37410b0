"""Accuracies, groups and tests of a two-class study."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from somabci.analyses.cued.maps.report import decoding_methods
from somabci.analyses.two_class.accuracy_contents import accuracy_figures
from somabci.analyses.two_class.chapters import significance_text
from somabci.analyses.two_class.first_screen import overview
from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.analyses.two_class.study_metric import metric_of
from somabci.common.wording import MOST_ARMS_NAMED, mean_sd, people
from somabci.report.blocks import Block, Chapter, FigureBlock, TableBlock
from somabci.study.results import Results
from somabci.study.scores.table import Metric


def chapter(results: Results) -> Chapter:
    summary, metric = results.table("summary"), metric_of(results.plan)
    return Chapter(
        metric.title,
        blocks=list(_blocks(results, metric)),
        headline=[
            _headline(summary[summary["level"] == "person"], metric),
            *significance_text.headline(results),
        ],
        findings=[
            *significance_text.main_tests(results),
            *_group_findings(results.table("groups")),
            *significance_text.band_findings(results),
            *_arm_findings(results, metric),
        ],
        methods=list(_methods(results, metric)),
        cautions=list(significance_text.cautions(results)),
        overview=overview(results),
    )


def _headline(arms: pd.DataFrame, metric: Metric) -> str:
    if len(arms) <= MOST_ARMS_NAMED:
        return "; ".join(_arm_clause(row, metric) for row in arms.itertuples()) + "."
    low, *_, high = arms.sort_values("mean").itertuples()
    return (
        f"Over {len(arms)} arms, mean {metric.noun} ranges from {low.mean:.1f}{metric.unit} in "
        f"{low.arm} to {high.mean:.1f}{metric.unit} in {high.arm}."
    )


def _arm_clause(row: Any, metric: Metric) -> str:
    named = "" if metric.name == "accuracy" else f"{metric.noun} is "
    classes = f" with {metric.n_classes} classes" if metric.n_classes > 2 else ""
    line = f"{row.arm}: {named}{mean_sd(row.mean, row.sd, metric.unit)} over {people(row.n)}"
    if not metric.has_70_line:
        return f"{line}{classes}"
    under = f"{row.below_70:.0f} ({row.below_70_share:.1f} %) under 70 %"
    return f"{line}{classes}, {'and' if classes else 'with'} {under}"


def _blocks(results: Results, metric: Metric) -> Iterator[Block]:
    yield from (FigureBlock(figure.name) for figure in accuracy_figures(results.plan))
    sessions = results.table("sessions").drop(columns=["cohort", "person"])
    sessions = sessions.drop(columns="metric", errors="ignore")
    sessions = sessions.rename(columns={"accuracy": metric.noun})
    note = f"{metric.axis_label}. Click a heading to sort."
    yield TableBlock("Sessions", sessions, "sessions", note)
    yield from significance_text.blocks(results)


def _group_findings(groups: pd.DataFrame) -> Iterator[str]:
    for arm, rows in groups[groups["level"] == "person"].groupby("arm", sort=False):
        counts = dict(zip(rows["group"], rows["count"], strict=True))
        yield (
            "People by group in {arm}: {A:.0f} above 90 % (A), {B:.0f} at 80–90 % (B), {C:.0f} at "
            "70–80 % (C), {D:.0f} between chance and 70 % (D) and {E:.0f} below the chance "
            "level (E)."
        ).format(arm=arm, **counts)


def _arm_findings(results: Results, metric: Metric) -> Iterator[str]:
    overlap = results.table("overlap")
    for pair in overlap[overlap["n"] > 0].itertuples():
        first, second = pair.first_arm, pair.second_arm
        sentences = list(significance_text.paired_sentences(results, first, second))
        if metric.has_70_line:
            sentences.insert(
                0,
                f"Of the {people(pair.n)} in both arms, {pair.usable_first} reach 70 % in {first}, "
                f"{pair.usable_second} in {second} and {pair.usable_either} in either.",
            )
        if sentences:
            yield " ".join(sentences)


def _methods(results: Results, metric: Metric) -> Iterator[str]:
    study = results.plan.settings(TwoClassStudy)
    if any(results.plan.recordings()):
        yield from decoding_methods(results)
    yield (
        f"A session's {metric.noun} is that of its best band, and a person's that of their best "
        "session."
    )
    if metric.has_groups:
        yield (
            f"The chance level is the {study.statistics.chance_quantile:g} quantile of the "
            "binomial distribution for the session's trials."
        )
    yield from significance_text.methods(results)
