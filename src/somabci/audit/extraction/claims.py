"""A paper's claims, as a claims file would hold them: each result in its surest reading.

The audit gives every verdict. Here it is only asked whether a reading fits, since a misfit on a
doubtful reading is more likely our misreading than the paper's slip.
"""

import re
import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from somabci import __version__
from somabci.audit.claims import ClaimsFile
from somabci.audit.extraction.document import (
    Document,
    Grid,
    Sentence,
    UnreadableError,
    sentences_of,
    tidy,
)
from somabci.audit.extraction.finders.bci_measures import (
    bit_rates_in,
    chance_levels_in,
    significance_level_in,
)
from somabci.audit.extraction.finders.declarations import Context, contexts_of
from somabci.audit.extraction.finders.found import (
    Claim,
    Found,
    FoundSummary,
    FoundTable,
    Unread,
    overlaps,
)
from somabci.audit.extraction.finders.intervals import intervals_in
from somabci.audit.extraction.finders.notation import leftovers_in
from somabci.audit.extraction.finders.shares import shares_in
from somabci.audit.extraction.finders.tables import grids_in, tables_in
from somabci.audit.extraction.finders.tests import as_sentences, has_p_column, tests_in
from somabci.audit.extraction.unchecked import PREFIX, UNCHECKED
from somabci.audit.findings import Finding
from somabci.audit.paper import Paper
from somabci.audit.verdicts import audit
from somabci.common.errors import UserError

MAX_RESULTS = 20_000
MAX_SEARCH_SECONDS = 60  # of CPU time
_LARGEST_TABLE = 50_000  # cells

_BEST_FIRST = ("consistent", "needs-data", "rounding", "ambiguous", "inconsistent")
_MISFITS = ("ambiguous", "inconsistent")
_NAMES = {"mean": "Mean", "sd": "SD", "sem": "Standard error"}


class _Claims:
    def __init__(self) -> None:
        self.claims: dict[str, Claim] = {}
        self.tables: dict[str, Any] = {}
        self._counts: Counter[str] = Counter()
        self._unchecked: set[tuple[str, str, str]] = set()
        self._results = 0
        self._deadline = time.process_time() + MAX_SEARCH_SECONDS

    def spend(self, results: int) -> None:
        self._results += results
        if self._results > MAX_RESULTS:
            raise UnreadableError(
                f"holds over the limit of {MAX_RESULTS:,} results and cells. Give it in parts"
            )

        if time.process_time() > self._deadline:
            raise UnreadableError(
                f"searching it takes over the limit of {MAX_SEARCH_SECONDS} s. Give it in parts"
            )

    def new_id(self, kind: str) -> str:
        self._counts[kind] += 1
        return f"{kind}-{self._counts[kind]}"

    def add(self, kind: str, claim: Claim, place: str, quote: str) -> None:
        quoted = {"quote": quote} if quote.strip() else {}
        self.claims[self.new_id(kind)] = {"says": claim["says"], "at": place, **quoted, **claim}

    def add_unchecked(self, why: str, place: str, quote: str = "") -> None:
        if (why, place, quote) not in self._unchecked:
            self._unchecked.add((why, place, quote))
            self.add(UNCHECKED, {"says": PREFIX + why}, place, quote)


def claims_of(document: Document, file_name: str) -> dict[str, Any]:
    found = _Claims()
    for gap in document.gaps:
        found.add_unchecked(gap.text, gap.place)
    sentences = list(sentences_of(document.lines))
    contexts = contexts_of(sentences)
    for sentence, context in zip(sentences, contexts, strict=True):
        _add_results(found, sentence, list(_results(sentence.text, context)))
    for grid in chain(document.grids, grids_in(document.lines)):
        found.spend(0)
        if len(grid.rows) * max(map(len, grid.rows), default=0) > _LARGEST_TABLE:
            found.add_unchecked(f"a table of over {_LARGEST_TABLE:,} cells", grid.place)
            continue
        _add_tabled_tests(found, grid, contexts[0])
        _add_summaries(found, grid)
    if not found.claims:
        words = sum(len(line.text.split()) for line in document.lines)
        why = f"nothing in its {words:,} words looks like a result"
        found.add_unchecked(why, "the whole paper")
    return {
        "version": 1,
        "citation": tidy(file_name) or "A paper",
        "transcription": f"Extracted by somabci {__version__}. Check a finding against the paper.",
        "claims": found.claims,
        **({"tables": found.tables} if found.tables else {}),
    }


def _results(text: str, context: Context) -> Iterator[Found | Unread]:
    if not re.search(r"\d", text):
        return
    results = list(tests_in(text, context))
    results += intervals_in(text, [result.stretch for result in results])
    taken = [result.stretch for result in results]
    for result in chance_levels_in(text):
        results.append(result)
        if isinstance(result, Found) and "chance" in result.claims[0]:
            taken += significance_level_in(text)
    yield from results
    yield from (one for one in leftovers_in(text) if not overlaps(one.stretch, taken))
    yield from shares_in(text)
    yield from bit_rates_in(text)


def _add_results(found: _Claims, sentence: Sentence, results: Sequence[Found | Unread]) -> None:
    found.spend(len(results))
    last_quoted: dict[str, int] = {}
    for result in sorted(results, key=lambda one: one.stretch):
        place, quote = sentence.place(result.stretch[0]), sentence.quote(*result.stretch)
        settled = settle(result) if isinstance(result, Found) else result.why
        if isinstance(result, Found) and not isinstance(settled, str):
            found.add(result.kind, settled, place, quote)
        elif isinstance(settled, str) and result.stretch[1] > last_quoted.get(settled, 0):
            found.add_unchecked(settled, place, quote)
            last_quoted[settled] = sentence.quoted(*result.stretch)[1]


def _add_tabled_tests(found: _Claims, grid: Grid, context: Context) -> None:
    if not has_p_column(grid):
        return
    own = contexts_of(list(sentences_of([grid.as_line()])))[0].own
    context = replace(context, own=own)
    rows = [sentence for line in as_sentences(grid) for sentence in sentences_of([line])]
    found.spend(len(rows))
    read = [(row, t) for row in rows for t in tests_in(row.text, context) if isinstance(t, Found)]
    doubt = "most p-values of this table do not fit, so they may be of other tests"
    misfits = sum(isinstance(settle(replace(test, doubt=doubt)), str) for _, test in read)
    for row, test in read:
        _add_results(found, row, [replace(test, doubt=doubt) if misfits > len(read) / 2 else test])
    if len(read) < max(len(rows), 1):
        why = "a table of p-values without a statistic and its degrees of freedom"
        found.add_unchecked(why, grid.place, grid.as_line().text[:300])


def _add_summaries(found: _Claims, grid: Grid) -> None:
    for table in tables_in(grid):
        found.spend(1 + len(table.rows) * len(table.headings) + len(table.summaries))
        tables, claims, left_out = settle_table(found.new_id("table"), table)
        found.tables |= tables
        place = f"{table.name}, {table.place}"
        for claim in claims:
            found.add("summary", claim, place, table.quote)
        for why in left_out:
            found.add_unchecked(why, place, table.quote)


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
