"""What the accuracy chapter says about significance tests."""

from collections.abc import Iterator

from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.common.wording import p_value, readable_name
from somabci.report.blocks import Block, TableBlock
from somabci.study.results import Results


def headline(results: Results) -> Iterator[str]:
    """The main test of each pair of arms."""
    tests = results.table("statistics").query("test == 'mixed_model' and contrast == 'accuracy'")
    for test in tests.itertuples():
        yield f"{test.arm} is {test.effect:+z.1f} points ({p_value(test.p)})."


def blocks(results: Results) -> Iterator[Block]:
    tests = results.table("statistics")
    tests = tests.drop(columns=["data", "cohen_dz", "epsilon"])
    is_main = (tests["test"] == "rm_anova") | tests["contrast"].isin(["selected_band", "all_bands"])
    note = "The interval is that of the effect, at 95 %."
    for title, rows, folded in (("Main tests", is_main, False), ("Further tests", ~is_main, True)):
        if rows.any():
            yield TableBlock(title, tests[rows], "statistics", note, folded)
    if len(skipped := results.table("skipped_tests")):
        yield TableBlock("Tests left out", skipped.drop(columns="data"), "skipped_tests")


def band_findings(results: Results) -> Iterator[str]:
    bands, tests, alpha = results.table("bands"), results.table("statistics"), _alpha(results)
    for test in tests[tests["test"] == "rm_anova"].itertuples():
        own = bands[bands["arm"] == test.arm]
        best = own.loc[own["mean"].idxmax()]
        verdict = "differs" if test.p_corrected < alpha else "does not differ significantly"
        yield (
            f"In {test.arm}, accuracy {verdict} between bands (F({test.df1:.0f}, {test.df2:.0f}) = "
            f"{test.statistic:.2f}, {p_value(test.p)}; {p_value(test.p_corrected)} after "
            f"Greenhouse-Geisser). The highest mean is in {readable_name(best['band'])}, "
            f"{best['mean']:.1f} %."
        )


def paired_sentences(results: Results, first: str, second: str) -> Iterator[str]:
    """The paper's tests of the people in both arms."""
    tests = results.table("statistics").query("contrast == 'selected_band'")
    for test in tests[tests["arm"] == f"{first} - {second}"].itertuples():
        if test.test == "paired_t":
            verdict = "significant" if test.p < _alpha(results) else "not significant"
            yield (
                f"{first} − {second} is {test.effect:+.1f} points (95 % interval "
                f"{test.ci_low:+.1f} to {test.ci_high:+.1f}), which is {verdict} "
                f"(t({test.df1:.0f}) = {test.statistic:.2f}, {p_value(test.p)})."
            )
        elif test.test == "pearson":
            yield f"The two correlate at r = {test.effect:.2f} ({p_value(test.p)})."


def methods(results: Results) -> Iterator[str]:
    yield (
        "Bands were compared by repeated-measures ANOVA with Bonferroni post-hoc tests, and arms "
        f"by paired t test and Pearson's r, two-sided at α = {_alpha(results):g}."
    )


def _alpha(results: Results) -> float:
    return results.plan.settings(TwoClassStudy).statistics.alpha
