"""Claims files → results/audit/: the table, the published figures and the page."""

from pathlib import Path

from somabci.analyses.registry import MODELS
from somabci.audit.claims_files import claims_in
from somabci.audit.findings import Finding
from somabci.audit.page import write_audit_folder
from somabci.audit.paper import Paper
from somabci.audit.verdicts import audit
from somabci.audit.with_results import audit_with_results


def run(output: str, *with_data: str) -> None:
    """`with_data` names the studies whose results may be consulted."""
    folder = Path(output)

    def findings_of(paper: Paper) -> list[Finding]:
        if paper.name in with_data:
            return audit_with_results(paper, folder.parent / paper.name, MODELS)
        return audit(paper)

    write_audit_folder([Paper(path) for path in claims_in(Path()).values()], folder, findings_of)
