"""Which reading of a result is kept, and whether it is sure enough to be a claim.

The audit gives every verdict. Here it is only asked whether a reading fits, since a misfit on a
doubtful reading is more likely our misreading than the paper's slip.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from somabci.audit.claims import ClaimsFile
from somabci.audit.extraction.found import Claim, Found, FoundSummary, FoundTable
from somabci.audit.findings import Finding
from somabci.audit.paper import Paper
from somabci.audit.verdicts import audit
from somabci.common.errors import UserError

_BEST_FIRST = ("consistent", "needs-data", "rounding", "ambiguous", "inconsistent")
_MISFITS = ("ambiguous", "inconsistent")
_NAMES = {"mean": "Mean", "sd": "SD", "sem": "Standard error"}


def settle(found: Found) -> Claim | str:
    """The claim, or why there is none."""
    judged: list[tuple[Finding, Claim]] = []
    for claim in found.claims:
        if finding := _findings({"claim": claim}).get("claim"):
            judged.append((finding, claim))
            if finding.verdict == "consistent":
                break
    if not judged:
        return "its numbers are outside the range that they can have"
    finding, claim = min(judged, key=lambda pair: _BEST_FIRST.index(pair[0].verdict))
    if found.doubt and finding.verdict in _MISFITS:
        return f"{found.doubt}. As read: {finding.reason.rstrip('.')}"
    return claim


def settle_table(name: str, table: FoundTable) -> tuple[dict[str, Any], list[Claim], list[str]]:
    """The tables and claims to keep, and why others are left out."""
    if not table.summaries:
        return {}, [], ["a mean whose rows could not be read"]
    tables, columns = _full_tables(name, table)
    options = [_options(one, table, columns[one.column]) for one in table.summaries]
    findings = _findings(
        {f"s{n}-{k}": claim for n, claims in enumerate(options) for k, claim in enumerate(claims)},
        tables,
    )
    if not findings:
        return {}, [], ["a table whose numbers could not be read"]
    best = [
        min(
            ((findings[f"s{n}-{k}"], claim) for k, claim in enumerate(claims)),
            key=lambda pair: _BEST_FIRST.index(pair[0].verdict),
        )
        for n, claims in enumerate(options)
    ]
    by_kind: dict[bool, list[Finding]] = {True: [], False: []}
    for summary, (finding, _) in zip(table.summaries, best, strict=True):
        by_kind[summary.check == "mean"].append(finding)
    means, spreads = by_kind[True], by_kind[False]
    if _mostly_misfit(means or spreads, spreads if means else [], table):
        first = next(finding for finding in means or spreads if finding.verdict in _MISFITS)
        return (
            {},
            [],
            [f"most summaries do not fit, so they may be of other rows. {_as_read(first)}"],
        )
    of_spreads = "most spreads do not fit, so they may be of other values"
    of_spreads *= _mostly_misfit(spreads, means, table)
    claims, left_out = [], []
    for summary, (finding, claim) in zip(table.summaries, best, strict=True):
        doubt = summary.doubt or table.doubt or of_spreads * (summary.check != "mean")
        if doubt and finding.verdict in _MISFITS:
            left_out.append(f"{doubt}. {_as_read(finding)}")
        else:
            claims.append(claim)
    return tables, claims, left_out


def _mostly_misfit(
    findings: Sequence[Finding], others: Sequence[Finding], table: FoundTable
) -> bool:
    """A slip spoils one summary, and rows that we misread spoil most of them."""
    misfits = sum(finding.verdict in _MISFITS for finding in findings)
    if len(findings) == misfits == 1:
        return not (table.is_complete or any(one.verdict == "consistent" for one in others))
    return misfits > len(findings) / 2


def _as_read(finding: Finding) -> str:
    return f"{finding.says} is printed as {finding.printed}. {finding.reason.rstrip('.')}"


def _full_tables(name: str, table: FoundTable) -> tuple[dict[str, Any], dict[str, str]]:
    """A check needs a full column, so columns with other gaps make a table of their own."""
    by_rows: dict[tuple[str, ...], dict[str, int]] = {}
    for n, key in enumerate(table.headings):
        filled = tuple(label for label, cells in table.rows.items() if cells[n])
        by_rows.setdefault(filled, {})[key] = n
    tables: dict[str, Any] = {}
    columns: dict[str, str] = {}
    for number, (labels, places) in enumerate(by_rows.items()):
        part = f"{name}-{number + 1}" if number else name
        tables[part] = {
            "says": "The rows as read",
            "at": f"{table.name}, {table.place}",
            "columns": {key: {"says": table.headings[key]} for key in places},
            "rows": {row: [table.rows[row][n] for n in places.values()] for row in labels},
        }
        columns |= {key: f"{part}.{key}" for key in places}
    return tables, columns


def _options(summary: FoundSummary, table: FoundTable, column: str) -> Sequence[Claim]:
    heading = table.headings[summary.column]
    return [
        {"says": f"{_NAMES[check]} of “{heading}”", "printed": summary.printed, check: column}
        for check in ([summary.check] if summary.is_named else ["sd", "sem"])
    ]


def _findings(
    claims: Mapping[str, Claim], tables: Mapping[str, Any] | None = None
) -> dict[str, Finding]:
    """Nothing where the audit refuses the numbers, as it does an r above 1."""
    ClaimsFile.model_rebuild()  # does nothing after the first time; unbuilt, each use takes 0.1 s
    placed = {key: {"at": "here", **claim} for key, claim in claims.items()}
    try:
        paper = Paper.from_mapping({"claims": placed, "tables": tables or {}}, "paper")
        return {finding.claim: finding for finding in audit(paper)}
    except UserError:
        return {}
