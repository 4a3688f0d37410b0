"""Accuracies, groups and tests of a two-class study."""

from collections.abc import Iterator

import pandas as pd

from somabci.analyses.cued_trials.report_text import decoding_methods
from somabci.analyses.two_class.accuracy_contents import accuracy_figures
from somabci.analyses.two_class.chapters import significance_text
from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.common.wording import mean_sd, people
from somabci.report.blocks import Block, Chapter, FigureBlock, TableBlock
from somabci.study.results import Results


def chapter(results: Results) -> Chapter:
    summary = results.table("summary")
    return Chapter(
        "Accuracy",
        blocks=list(_blocks(results)),
        headline=[
            f"{row.arm}: {mean_sd(row.mean, row.sd)} over {people(row.n)}, with "
            f"{row.below_70:.0f} ({row.below_70_share:.1f} %) under 70 %."
            for row in summary[summary["level"] == "person"].itertuples()
        ]
        + list(significance_text.headline(results)),
        findings=[
            *_group_findings(results.table("groups")),
            *significance_text.band_findings(results),
            *_arm_findings(results),
        ],
        methods=list(_methods(results)),
    )


def _blocks(results: Results) -> Iterator[Block]:
    yield from (FigureBlock(figure.name) for figure in accuracy_figures(results.plan))
    sessions = results.table("sessions").drop(columns=["cohort", "person"])
    yield TableBlock("Sessions", sessions, "sessions", "Accuracies in %. Click a heading to sort.")
    yield from significance_text.blocks(results)


def _group_findings(groups: pd.DataFrame) -> Iterator[str]:
    for arm, rows in groups[groups["level"] == "person"].groupby("arm", sort=False):
        counts = dict(zip(rows["group"], rows["count"], strict=True))
        yield (
            "People by group in {arm}: {A:.0f} above 90 % (A), {B:.0f} at 80–90 % (B), {C:.0f} at "
            "70–80 % (C), {D:.0f} between chance and 70 % (D) and {E:.0f} below the chance "
            "level (E)."
        ).format(arm=arm, **counts)


def _arm_findings(results: Results) -> Iterator[str]:
    overlap = results.table("overlap")
    for pair in overlap[overlap["n"] > 0].itertuples():
        first, second = pair.first_arm, pair.second_arm
        counts = (
            f"Of the {people(pair.n)} in both arms, {pair.usable_first} reach 70 % in {first}, "
            f"{pair.usable_second} in {second} and {pair.usable_either} in either."
        )
        yield " ".join([counts, *significance_text.paired_sentences(results, first, second)])


def _methods(results: Results) -> Iterator[str]:
    study = results.plan.settings(TwoClassStudy)
    if any(results.plan.recordings()):
        yield from decoding_methods(study.decoding)
    yield (
        "A session's accuracy is that of its best band, and a person's that of their best session. "
        f"The chance level is the {study.statistics.chance_quantile:g} quantile of the binomial "
        "distribution for the session's trials."
    )
    yield from significance_text.methods(results)
