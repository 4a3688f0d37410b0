"""The sets pooled, the mixed model, and Figure 5A with people as the unit."""

from collections.abc import Iterator

import pandas as pd

from somabci.analyses.two_class.contents import pooling_figures
from somabci.common.wording import interval, p_value, people
from somabci.report.blocks import Block, Chapter, FigureBlock, TableBlock
from somabci.study.results import Results

_METHODS = {
    "pooled": "Sets were pooled with random effects (Paule-Mandel τ², t intervals), each person "
    "counting once in a set.",
    "model": "A mixed model of all sessions had a mean for each arm and a random intercept for "
    "each person (REML, Satterthwaite's degrees of freedom).",
    "rates": "Intervals on rates are Wilson's.",
}


def chapter(results: Results) -> Chapter:
    pooled, model = results.table("pooled"), results.table("mixed_model")
    tests = results.table("statistics")
    made = {"pooled": pooled["mean"].notna().any(), "model": model["mean"].notna().any()}
    return Chapter(
        "Meta-analysis",
        blocks=list(_blocks(results)),
        findings=[
            *_rate_findings(results.table("summary")),
            *_pooled_findings(pooled),
            *_test_findings(tests),
        ],
        methods=[sentence for name, sentence in _METHODS.items() if made.get(name, True)],
    )


def _blocks(results: Results) -> Iterator[Block]:
    yield from (FigureBlock(figure.name) for figure in pooling_figures(results.plan))
    for name, title, note in (
        ("pooled", "Pooled over sets", "Pooling treats sets as independent, even if people recur."),
        ("mixed_model", "Mixed model", "It allows for people who recur across sets and arms."),
        ("set_means", "The sets", "A person counts once in a set, with their mean session."),
    ):
        frame = results.table(name).drop(columns="data")
        yield TableBlock(title, frame, name, note, folded=name == "set_means")


def _rate_findings(summary: pd.DataFrame) -> Iterator[str]:
    rates = [
        f"{row.below_70_share:.1f} % in {row.arm}{interval(row.below_70_low, row.below_70_high)}"
        for row in summary[summary["level"] == "person"].itertuples()
    ]
    yield f"The share of people under 70 % is {' and '.join(rates)}."


def _pooled_findings(pooled: pd.DataFrame) -> Iterator[str]:
    for row in pooled[pooled["measure"] == "accuracy"].dropna(subset="mean").itertuples():
        forecast = (
            ""
            if pd.isna(row.prediction_low)
            else f" A new set's mean is expected between {row.prediction_low:.1f} and "
            f"{row.prediction_high:.1f} %."
        )
        yield (
            f"Pooled over {row.n_sets} sets, {row.arm} is {row.mean:.1f} %"
            f"{interval(row.ci_low, row.ci_high)}, with τ² = {row.tau2:.1f} and "
            f"I² = {row.i2:.0f} %.{forecast}"
        )


def _test_findings(tests: pd.DataFrame) -> Iterator[str]:
    ways = {
        ("mixed_model", "accuracy"): "In the mixed model of all sessions",
        ("welch_t", "selected_band"): "Between different people (Welch)",
        ("paired_t", "mean_of_bands"): "Over all bands with people as the unit",
    }
    for test in tests.itertuples():
        if way := ways.get((test.test, test.contrast)):
            yield (
                f"{way}, the difference {test.arm} is {test.effect:+z.1f} points"
                f"{interval(test.ci_low, test.ci_high, '+z.1f')}; t({round(test.df1, 1):g}) = "
                f"{test.statistic:z.2f}, {p_value(test.p)}, {people(test.n)}."
            )
        elif test.test == "rm_corr":
            yield (
                f"Within people, over bands, the repeated-measures correlation for {test.arm} is "
                f"r = {test.effect:z.2f}{interval(test.ci_low, test.ci_high, 'z.2f')}, "
                f"{p_value(test.p)}."
            )
