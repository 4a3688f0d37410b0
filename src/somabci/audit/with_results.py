"""The audit of a claims file, with the results of its study where those are the paper's own."""

from pathlib import Path

from somabci.audit.findings import Finding
from somabci.audit.paper import Paper
from somabci.audit.published import headlines_of
from somabci.audit.reproduction import OwnData, obstacles
from somabci.audit.verdicts import audit


def audit_with_results(paper: Paper, folder: Path) -> list[Finding]:
    """`folder` is results/<study>/; without a finished audit there, printed numbers alone count."""
    headlines_of(paper)  # a fault in them is the file's, and is reported with the rest
    if not (folder / "tables" / "audit.tsv").is_file():
        return audit(paper)
    from somabci.study.results import Results  # pandas, which an audit without results can spare

    by_arm = obstacles(paper.claims.cohorts, Results(folder).plan)
    return audit(paper, None if all(by_arm.values()) else OwnData(by_arm, folder))
