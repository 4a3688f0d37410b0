"""Accuracies, groups and tests of a two-class study."""

from somabci.catalogue import figures_of
from somabci.report.blocks import Chapter, FigureBlock, TableBlock
from somabci.results import Results
from somabci.wording import mean_sd, people


def chapter(results: Results) -> Chapter:
    summary = results.table("summary")
    findings = [
        f"{row.arm}: {mean_sd(row.mean, row.sd)} over {people(row.n)}; "
        f"{row.below_70:.0f} ({row.below_70_share:.1f} %) are under 70 %."
        for row in summary[summary["level"] == "person"].itertuples()
    ]
    figures = [FigureBlock(name) for name in figures_of(results.plan)]
    tables = [
        TableBlock(title, results.table(name), name)
        for name, title in (("statistics", "Tests"), ("skipped_tests", "Tests left out"))
    ]
    return Chapter("Accuracy", [*figures, *tables], findings)
