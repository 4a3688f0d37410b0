"""results/audit/: every paper's audit on one page, with its table and figures."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import matplotlib
import pandas as pd

from somabci.audit.chapter import describe_source, finding_blocks, verdict_key
from somabci.audit.findings import COLUMNS, PROBLEMS, VERDICTS, Finding, as_tsv, tally
from somabci.audit.paper import Paper
from somabci.audit.published_figures import drawings
from somabci.audit.verdicts import audit, by_severity
from somabci.common.storage import write_json, write_text
from somabci.common.wording import counted
from somabci.report.blocks import Chapter, FigureBlock, Paragraph, TableBlock
from somabci.report.figures.style import STYLE, save
from somabci.report.page import Page, render_page
from somabci.report.sections import FigureSpec
from somabci.study.plan import RESULTS_FORMAT
from somabci.study.results import frame_text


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


def write_audit_folder(
    papers: Sequence[Paper],
    folder: Path,
    findings_of: Callable[[Paper], Sequence[Finding]] = audit,
    more_chapters: Sequence[Chapter] = (),
) -> Path:
    """Writes index.html, tables/audit.tsv and figures/, and returns the page's path.

    The papers' names must differ, since they name the figures' files.
    """
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    audited = [Audited(paper, findings_of(paper), _draw(paper, folder)) for paper in papers]
    sidecar = {
        "format": RESULTS_FORMAT,
        "description": "One row per printed claim, problems first",
        "data": "published",
        "columns": {name: {"description": text, "type": "text"} for name, text in COLUMNS.items()},
    }
    write_json(folder / "tables" / "audit.json", sidecar)
    findings = by_severity(finding for one in audited for finding in one.findings)
    write_text(folder / "tables" / "audit.tsv", as_tsv(findings))
    write_text(folder / "index.html", render_page(audit_page(audited, more_chapters), folder))
    return folder / "index.html"


def _draw(paper: Paper, folder: Path) -> list[FigureSpec]:
    specs = []
    with matplotlib.rc_context(STYLE):
        for spec, drawing in drawings(paper, audit(paper)):
            save(drawing.figure, folder / "figures" / spec.name, simulated=False)
            plotted = drawing.plotted.assign(data="published")
            write_text(folder / "figures" / f"{spec.name}.tsv", frame_text(plotted))
            specs.append(spec)
    return specs
