"""A paper's tables with their summary rows: as printed, and recomputed from the printed rows."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from somabci.audit.findings import PROBLEMS, Finding
from somabci.audit.paper import Paper

# The checks that make a summary row; one over two columns stands under the second.
_SUMMARY_ROWS = {
    "mean": "Mean",
    "sd": "SD",
    "spread": "SD",
    "sem": "SE",
    "paired_t": "t",
    "pearson": "r",
    "wilcoxon": "p",
    "cohen_d": "d",
}
LEGEND = "In brackets: what is printed, where that does not follow from the rows."


@dataclass(frozen=True)
class Grid:
    headings: list[str]
    rows: list[list[str]]


def is_recomputable(paper: Paper, name: str) -> bool:
    columns = paper.claims.tables[name].columns.values()
    return any(column.checks() for column in columns) or bool(_summaries(paper, name))


def as_printed(paper: Paper, name: str) -> Grid:
    def shown(claim: str) -> str:
        printed = paper.entries[claim].printed
        return printed.text if printed else ""

    return _grid(paper, name, shown)


def recomputed(paper: Paper, name: str, findings: Mapping[str, Finding]) -> Grid:
    """`findings`, by claim, must rest on printed numbers alone."""

    def shown(claim: str) -> str:
        finding = findings[claim]
        if finding.verdict in PROBLEMS:
            return f"{finding.recomputed} [{finding.printed}]"
        return finding.recomputed if finding.verdict == "consistent" else finding.printed

    return _grid(paper, name, shown)


def _grid(paper: Paper, name: str, shown: Callable[[str], str]) -> Grid:
    def cell(claim: str, text: str | None = None) -> str:
        return shown(claim) if claim in paper.entries else text or ""

    table = paper.claims.tables[name]
    rows = []
    for row, values in table.rows.items():
        cells = zip(table.columns, values, strict=True)
        rows.append([row, *(cell(f"{name}.{row}.{key}", text) for key, text in cells)])
    for label, claims in _summaries(paper, name).items():
        rows.append([label, *(cell(claims.get(key, "")) for key in table.columns)])
    headings = ["", *(column.says for column in table.columns.values())]
    if not next(iter(table.columns.values())).text:
        return Grid(headings, rows)
    # A first column of text names the rows better than their ids do.
    return Grid(headings[1:], [[first or row, *rest] for row, first, *rest in rows])


def _summaries(paper: Paper, name: str) -> dict[str, dict[str, str]]:
    """The claims that summarise the table's columns: row → column → id."""
    found: dict[str, dict[str, str]] = {}
    for check, label in _SUMMARY_ROWS.items():
        for column in paper.claims.tables[name].columns:
            if claim := paper.last_user.get((check, f"{name}.{column}")):
                found.setdefault(label, {})[column] = claim
    return found
