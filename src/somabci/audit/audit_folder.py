"""Papers' audits as a folder: the page, its table and the figures of published numbers."""

from collections.abc import Callable, Sequence
from pathlib import Path

import matplotlib

from somabci.audit.audit_page import Audited, audit_page
from somabci.audit.findings import COLUMNS, Finding, as_tsv
from somabci.audit.paper import Paper
from somabci.audit.published_figures import drawings
from somabci.audit.verdicts import audit, by_severity
from somabci.common.storage import write_json, write_text
from somabci.report.blocks import Chapter
from somabci.report.figures.style import STYLE, save
from somabci.report.page import render_page
from somabci.report.sections import FigureSpec
from somabci.study.plan import RESULTS_FORMAT
from somabci.study.results import frame_text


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
