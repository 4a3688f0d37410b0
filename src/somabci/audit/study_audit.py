"""A claims file and a study's tables → audit.tsv, beside a copy of the claims."""

import shutil
from pathlib import Path

import pandas as pd

from somabci.audit.claims_files import CLAIMS_COPY
from somabci.audit.findings import COLUMNS
from somabci.audit.paper import Paper
from somabci.audit.reproduction import OwnData, obstacles
from somabci.audit.verdicts import audit
from somabci.common.storage import atomic
from somabci.study.results import Results


def run(results: Results, claims: str) -> None:
    paper = Paper(Path(claims))
    findings = audit(paper, OwnData(obstacles(paper.claims.cohorts, results.plan), results.folder))
    with atomic(results.folder / CLAIMS_COPY) as scratch:
        shutil.copyfile(claims, scratch)
    description = "One row per claim that the paper prints, problems first"
    results.write_table("audit", pd.DataFrame(findings), description, COLUMNS)
