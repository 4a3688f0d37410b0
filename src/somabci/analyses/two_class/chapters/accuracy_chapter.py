"""Accuracies, groups and tests of a two-class study."""

from collections.abc import Iterator

import pandas as pd

from somabci.analyses.cued_trials.report_text import decoding_methods
from somabci.analyses.two_class.contents import accuracy_figures
from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.common.wording import mean_sd, p_value, people, readable_name
from somabci.report.blocks import Block, Chapter, FigureBlock, TableBlock
from somabci.study.results import Results


def chapter(results: Results) -> Chapter:
    alpha = results.plan.settings(TwoClassStudy).statistics.alpha
    summary, tests = results.table("summary"), results.table("statistics")
    return Chapter(
        "Accuracy",
        blocks=list(_blocks(results, tests)),
        headline=[
            f"{row.arm}: {mean_sd(row.mean, row.sd)} over {people(row.n)}, with "
            f"{row.below_70:.0f} ({row.below_70_share:.1f} %) under 70 %."
            for row in summary[summary["level"] == "person"].itertuples()
        ],
        findings=[
            *_group_findings(results.table("groups")),
            *_band_findings(results.table("bands"), tests, alpha),
            *_arm_findings(results.table("overlap"), tests, alpha),
        ],
        methods=list(_methods(results)),
    )


def _blocks(results: Results, tests: pd.DataFrame) -> Iterator[Block]:
    yield from (FigureBlock(figure.name) for figure in accuracy_figures(results.plan))
    sessions = results.table("sessions").drop(columns=["cohort", "person"])
    yield TableBlock("Sessions", sessions, "sessions", "Accuracies in %. Click a heading to sort.")
    tests = tests.drop(columns=["data", "cohen_dz", "epsilon"])
    is_main = (tests["test"] == "rm_anova") | tests["contrast"].isin(["selected_band", "all_bands"])
    note = "The interval is that of the effect, at 95 %."
    for title, rows, folded in (("Main tests", is_main, False), ("Further tests", ~is_main, True)):
        if rows.any():
            yield TableBlock(title, tests[rows], "statistics", note, folded)
    if len(skipped := results.table("skipped_tests")):
        yield TableBlock("Tests left out", skipped.drop(columns="data"), "skipped_tests")


def _group_findings(groups: pd.DataFrame) -> Iterator[str]:
    for arm, rows in groups[groups["level"] == "person"].groupby("arm", sort=False):
        counts = dict(zip(rows["group"], rows["count"], strict=True))
        yield (
            "People by group in {arm}: {A:.0f} above 90 % (A), {B:.0f} at 80–90 % (B), {C:.0f} at "
            "70–80 % (C), {D:.0f} between chance and 70 % (D) and {E:.0f} below the chance "
            "level (E)."
        ).format(arm=arm, **counts)


def _band_findings(bands: pd.DataFrame, tests: pd.DataFrame, alpha: float) -> Iterator[str]:
    for test in tests[tests["test"] == "rm_anova"].itertuples():
        own = bands[bands["arm"] == test.arm]
        best = own.loc[own["mean"].idxmax()]
        verdict = "differs" if test.p < alpha else "does not differ significantly"
        yield (
            f"In {test.arm}, accuracy {verdict} between bands (F({test.df1:.0f}, {test.df2:.0f}) = "
            f"{test.statistic:.2f}, {p_value(test.p)}; {p_value(test.p_corrected)} after "
            f"Greenhouse-Geisser). The highest mean is in {readable_name(best['band'])}, "
            f"{best['mean']:.1f} %."
        )


def _arm_findings(overlap: pd.DataFrame, tests: pd.DataFrame, alpha: float) -> Iterator[str]:
    selected = tests[tests["contrast"] == "selected_band"]
    for pair in overlap[overlap["n"] > 0].itertuples():
        first, second = pair.first_arm, pair.second_arm
        sentences = [
            f"Of the {people(pair.n)} in both arms, {pair.usable_first} reach 70 % in {first}, "
            f"{pair.usable_second} in {second} and {pair.usable_either} in either."
        ]
        for test in selected[selected["arm"] == f"{first} - {second}"].itertuples():
            if test.test == "paired_t":
                verdict = "significant" if test.p < alpha else "not significant"
                sentences.append(
                    f"{first} − {second} is {test.effect:+.1f} points (95 % interval "
                    f"{test.ci_low:+.1f} to {test.ci_high:+.1f}), which is {verdict} "
                    f"(t({test.df1:.0f}) = {test.statistic:.2f}, {p_value(test.p)})."
                )
            elif test.test == "pearson":
                sentences.append(f"The two correlate at r = {test.effect:.2f} ({p_value(test.p)}).")
        yield " ".join(sentences)


def _methods(results: Results) -> Iterator[str]:
    study = results.plan.settings(TwoClassStudy)
    if any(results.plan.recordings()):
        yield from decoding_methods(study.decoding)
    yield (
        "A session's accuracy is that of its best band, and a person's that of their best session. "
        f"The chance level is the {study.statistics.chance_quantile:g} quantile of the binomial "
        "distribution for the session's trials. Bands were compared by repeated-measures ANOVA "
        "with Bonferroni post-hoc tests, and arms by paired t test and Pearson's r, two-sided at "
        f"α = {study.statistics.alpha:g}."
    )
