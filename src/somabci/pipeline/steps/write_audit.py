"""Claims files → results/audit/: the table, the published figures and the page."""

from pathlib import Path

import matplotlib

from somabci.analyses.registry import MODELS
from somabci.audit.audit_page import Audited, audit_page
from somabci.audit.claims_files import claims_in
from somabci.audit.findings import COLUMNS, as_tsv
from somabci.audit.paper import Paper
from somabci.audit.published_figures import drawings
from somabci.audit.verdicts import audit, by_severity
from somabci.audit.with_results import audit_with_results
from somabci.common.storage import write_json, write_text
from somabci.report.figure_style import STYLE, save
from somabci.report.page import render_page
from somabci.study.plan import RESULTS_FORMAT
from somabci.study.results import frame_text


def run(output: str, *with_data: str) -> None:
    """`with_data` names the studies whose results may be consulted."""
    folder = Path(output)
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    papers = [
        _audited(Paper(path), folder, name in with_data) for name, path in claims_in(Path()).items()
    ]
    sidecar = {
        "format": RESULTS_FORMAT,
        "description": "One row per printed claim, problems first",
        "data": "published",
        "columns": {name: {"description": text, "type": "text"} for name, text in COLUMNS.items()},
    }
    write_json(folder / "tables" / "audit.json", sidecar)
    findings = by_severity(finding for one in papers for finding in one.findings)
    write_text(folder / "tables" / "audit.tsv", as_tsv(findings))
    write_text(folder / "index.html", render_page(audit_page(papers), folder))


def _audited(paper: Paper, folder: Path, has_data: bool) -> Audited:
    findings, specs = audit(paper), []
    with matplotlib.rc_context(STYLE):
        for spec, drawing in drawings(paper, findings):
            save(drawing.figure, folder / "figures" / spec.name, simulated=False)
            plotted = drawing.plotted.assign(data="published")
            write_text(folder / "figures" / f"{spec.name}.tsv", frame_text(plotted))
            specs.append(spec)
    if has_data:
        findings = audit_with_results(paper, folder.parent / paper.name, MODELS)
    return Audited(paper, findings, specs)
