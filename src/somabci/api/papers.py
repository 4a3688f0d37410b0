"""The audit of the numbers that papers print."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields
from pathlib import Path

import pandas as pd

from somabci.analyses.registry import MODELS
from somabci.api.conventions import PathLike, as_paths, tell
from somabci.audit.extraction.files import Opened, named_files, open_file
from somabci.audit.extraction.formats.readers import is_paper
from somabci.audit.findings import Finding
from somabci.audit.verdicts import audit, by_severity
from somabci.audit.with_results import audit_with_results
from somabci.common.errors import UserError


def audit_paper(path: PathLike | Sequence[PathLike]) -> pd.DataFrame:
    """Check the numbers that a paper prints, as `somabci audit` does. It needs no EEG.

    Parameters
    ----------
    path : str, Path, or a list of these
        A paper as PDF, HTML, JATS XML, docx or plain text, a claims file, or a folder of them.
        Of several papers, one that cannot be read gives a warning and does not stop the others.

    Returns
    -------
    pandas.DataFrame
        A row for each claim, problems first, with the columns of `somabci audit --tsv`.
        Every cell is text, so a value keeps the digits that the paper prints.

    Raises
    ------
    UserError
        If no paper can be read, or a claims file is wrong.
    """
    audited = audit_files(named_files(as_paths(path, "path")))
    tell((), audited.failures)
    columns = [column.name for column in fields(Finding)]
    return pd.DataFrame(map(astuple, audited.findings), columns=columns)


@dataclass(frozen=True)
class Audited:
    opened: list[Opened]
    by_paper: dict[str, list[Finding]]
    failures: list[str]  # of the papers that could not be read

    @property
    def findings(self) -> list[Finding]:
        return by_severity(finding for found in self.by_paper.values() for finding in found)


def audit_files(files: dict[str, Path]) -> Audited:
    """One paper that cannot be read does not stop the others."""
    opened, by_paper, failures = [], {}, []
    for name, path in files.items():
        try:
            one = open_file(name, path)
        except UserError as error:
            if not is_paper(path):
                raise
            failures.append(str(error))
            continue
        opened.append(one)
        if one.extracted:
            by_paper[name] = audit(one.paper)
        else:
            by_paper[name] = audit_with_results(one.paper, Path("results", path.stem), MODELS)
    if not opened:
        raise UserError("\n".join(failures))
    return Audited(opened, by_paper, failures)
