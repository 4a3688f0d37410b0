"""A paper's tables with their summary rows: as printed, and recomputed from the printed rows."""

from collections.abc import Sequence
from dataclasses import dataclass

from somabci.audit.findings import PROBLEMS, Finding
from somabci.audit.paper import Paper

# The checks that make a summary row; one over two columns stands under the second.
_SUMMARY_ROWS = {"mean": "Mean", "sd": "SD", "wilcoxon": "p", "cohen_d": "d"}
LEGEND = "In brackets: what is printed, where that does not follow from the rows."


@dataclass(frozen=True)
class Grid:
    headings: list[str]
    rows: list[list[str]]


def is_recomputable(paper: Paper, name: str) -> bool:
    columns = paper.claims.tables[name].columns.values()
    return any(column.checks() for column in columns) or bool(_summaries(paper, name))


def as_printed(paper: Paper, name: str) -> Grid:
    shown = {key: entry.printed.text for key, entry in paper.entries.items() if entry.printed}
    return _grid(paper, name, shown)


def recomputed(paper: Paper, name: str, findings: Sequence[Finding]) -> Grid:
    """`findings` must rest on printed numbers alone."""
    shown = {}
    for finding in findings:
        if finding.verdict in PROBLEMS:
            shown[finding.claim] = f"{finding.recomputed} [{finding.printed}]"
        else:
            confirmed = finding.verdict == "consistent"
            shown[finding.claim] = finding.recomputed if confirmed else finding.printed
    return _grid(paper, name, shown)


def _grid(paper: Paper, name: str, shown: dict[str, str]) -> Grid:
    table = paper.claims.tables[name]
    rows = []
    for row, values in table.rows.items():
        cells = zip(table.columns, values, strict=True)
        rows.append([row, *(shown.get(f"{name}.{row}.{key}", cell or "") for key, cell in cells)])
    for label, claims in _summaries(paper, name).items():
        rows.append([label, *(shown.get(claims.get(key, ""), "") for key in table.columns)])
    headings = ["", *(column.says for column in table.columns.values())]
    if not next(iter(table.columns.values())).text:
        return Grid(headings, rows)
    # A first column of text names the rows better than their ids do.
    return Grid(headings[1:], [[first or row, *rest] for row, first, *rest in rows])


def _summaries(paper: Paper, name: str) -> dict[str, dict[str, str]]:
    """The claims that summarise the table's columns: row → column → id."""
    found: dict[str, dict[str, str]] = {}
    for check, label in _SUMMARY_ROWS.items():
        for entry in paper.entries.values():
            operands = entry.checks.get(check, "")
            last = operands if isinstance(operands, str) else operands[-1]
            table, _, column = last.partition(".")
            if table == name:
                found.setdefault(label, {})[column] = entry.id
    return found
