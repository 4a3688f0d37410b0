"""How often each rule finds an effect in data that have none."""

from somabci.analyses.two_class.calibration import BEST_OF_BOTH, PERMUTATION
from somabci.analyses.two_class.contents import CALIBRATION_FIGURE
from somabci.analyses.two_class.selection import RULES
from somabci.common.wording import interval
from somabci.report.blocks import Block, Chapter, FigureBlock, Paragraph, TableBlock
from somabci.study.results import Results

_EXPLANATION = (
    "The classes in these data do not differ, so every pass is a false alarm. The binomial chance "
    "level holds for independent decisions of one decoder. Cross-validated decisions are not "
    "independent, and the best of several bands gets several attempts to pass it."
)


def chapter(results: Results) -> Chapter:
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
