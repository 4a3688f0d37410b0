"""The audit of the numbers that papers print."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields
from numbers import Integral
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

_MOST = 1_000_000


def audit_paper(
    path: PathLike | Sequence[PathLike], *, n_trials: int | None = None, classes: int | None = None
) -> pd.DataFrame:
    """Check the numbers that a paper prints, as `somabci audit` does. It needs no EEG.

    Parameters
    ----------
    path : str, Path, or a list of these
        A paper as PDF, HTML, JATS XML, docx or plain text, a claims file, or a folder of them.
        Of several papers, one that cannot be read gives a warning and does not stop the others.
    n_trials : int, optional
        The trials behind one person's accuracy, all classes together, in place of what the paper
        gives. The note on each table by person then says who is above chance.
    classes : int, optional
        The number of classes, in place of what the paper gives.

    Returns
    -------
    pandas.DataFrame
        A row for each claim, problems first, and one for each of a paper's tables. The columns
        are those of `somabci audit --tsv`. Every cell is text, so a value keeps its digits.

    Raises
    ------
    UserError
        If no paper can be read, or a claims file is wrong.
    """
    audited = audit_files(named_files(as_paths(path, "path")), n_trials, classes)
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


def audit_files(
    files: dict[str, Path], n_trials: int | None = None, classes: int | None = None
) -> Audited:
    """One paper that cannot be read does not stop the others."""
    for what, value, least in (("trials", n_trials, 1), ("classes", classes, 2)):
        if value is not None and not (isinstance(value, Integral) and least <= value <= _MOST):
            raise UserError(
                f"The number of {what} is {value!r}. Give a whole number from {least} to {_MOST:,}."
            )
    opened, by_paper, failures = [], {}, []
    for name, path in files.items():
        try:
            one = open_file(name, path, n_trials, classes)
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
