"""results/audit/index.html: every paper's audit on one page."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from somabci.audit.audit_chapter import describe_source, finding_blocks, verdict_key
from somabci.audit.findings import PROBLEMS, VERDICTS, Finding, tally
from somabci.audit.paper import Paper
from somabci.common.wording import counted
from somabci.report.blocks import Chapter, FigureBlock, Paragraph, TableBlock
from somabci.report.page import Page
from somabci.report.sections import FigureSpec


@dataclass(frozen=True)
class Audited:
    paper: Paper
    findings: Sequence[Finding]
    figures: Sequence[FigureSpec]

    @property
    def counts(self) -> Counter[str]:
        return Counter(finding.verdict for finding in self.findings)


def audit_page(papers: Sequence[Audited], more_chapters: Sequence[Chapter] = ()) -> Page:
    papers = sorted(papers, key=lambda one: -sum(one.counts[verdict] for verdict in PROBLEMS))
    verdicts = [finding.verdict for one in papers for finding in one.findings]
    counts = pd.DataFrame(
        {"study": one.paper.name, "claims": len(one.findings)}
        | {verdict: one.counts[verdict] for verdict in VERDICTS if verdict in verdicts}
        for one in papers
    )
    overview = Chapter(
        "Overview",
        [TableBlock("Verdicts by paper", counts, source="audit"), verdict_key(verdicts)],
        headline=[
            f"{counted(len(verdicts), 'claim')} in {counted(len(papers), 'paper')}: "
            f"{tally(verdicts)}."
        ],
    )
    return Page(
        title="Audit of the printed numbers",
        opening=[
            "Each printed number is compared with the others in its paper. A claim is recomputed",
            "from data only where the paper's own cohorts were supplied, never from stand-ins.",
            "A verdict is arithmetic, and says nothing of how a number came to be printed.",
        ],
        chapters=[overview, *map(_chapter, papers), *more_chapters],
        figures={spec.name: spec for one in papers for spec in one.figures},
    )


def _chapter(one: Audited) -> Chapter:
    figures = [FigureBlock(spec.name) for spec in one.figures]
    blocks = [Paragraph(describe_source(one.paper)), *finding_blocks(one.findings), *figures]
    return Chapter(": ".join(dict.fromkeys([one.paper.name, one.paper.title])), blocks)
