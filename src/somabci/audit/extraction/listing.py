"""What became of a paper's tables and results, for a terminal, and several papers as one table."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence

from somabci.audit.claims import TABLE_STATUS
from somabci.audit.findings import VERDICTS, Finding, describe
from somabci.common.wording import counted

UNCHECKED = "unchecked"  # starts the id of such a claim
PREFIX = "Not checked: "
MEANING = "looks like a result, but lacks an input or could not be read with certainty"
CHECKED, NOTHING_TO_CHECK, NOT_READABLE = "checked", "read, with nothing to check", "not readable"


def is_unchecked(finding: Finding) -> bool:
    """A user who adds a check to such a claim makes it an ordinary one."""
    is_bare = finding.verdict == "needs-data" and not finding.recomputed
    return is_bare and finding.claim.startswith(f"{UNCHECKED}-")


def is_table(finding: Finding) -> bool:
    return finding.claim.startswith("caption-") and finding.says.startswith(TABLE_STATUS)


def status_of(table: Finding) -> str:
    return table.says.removeprefix(TABLE_STATUS)


def kind_of(result: Finding) -> str:
    return "not checked" if is_unchecked(result) else result.verdict


def summary(findings: Sequence[Finding]) -> list[str]:
    """`2 tables: 1 checked, 1 not readable` and `9 results: 1 inconsistent, 8 consistent`."""
    tables = Counter(status_of(one) for one in findings if is_table(one))
    results = Counter(kind_of(one) for one in findings if not is_table(one))
    lines = []
    for noun, counts, order in (
        ("table", tables, (CHECKED, NOTHING_TO_CHECK, NOT_READABLE)),
        ("result", results, (*VERDICTS, "not checked")),
    ):
        parts = ", ".join(
            f"{counts[kind]} {kind.replace(',', '')}" for kind in order if counts[kind]
        )
        lines += [f"{counted(counts.total(), noun)}: {parts}"] * bool(counts)
    return lines


def describe_papers(findings: Sequence[Finding], everything: bool, width: int) -> str:
    """One paper: problems, tables, what was not checked, counts. Several: problems, and a table."""
    tables = [finding for finding in findings if is_table(finding)]
    results = [finding for finding in findings if not is_table(finding)]
    body = describe(results, everything, width).rpartition("\n\n")[0]
    left = [finding for finding in results if is_unchecked(finding)]
    studies = {finding.study for finding in findings}
    if len(studies) > 1:
        shown = [one for one in tables if everything or status_of(one) == NOT_READABLE]
        hint = "--all lists every table, and what was not checked." * (not everything)
        return "\n\n".join(
            filter(None, [body, _tables(shown, width, True), _table(findings), hint])
        )
    listing = [f"NOT CHECKED: {MEANING}", *_listing(left, width)] if left and not everything else []
    counts = "\n".join(f"{study}: {line}" for study in studies for line in summary(findings))
    return "\n\n".join(filter(None, [body, _tables(tables, width, False), *listing, counts]))


def _wrapped(text: str, width: int, first: int, rest: int) -> str:
    wrapper = textwrap.TextWrapper(width, break_on_hyphens=False)
    wrapper.initial_indent, wrapper.subsequent_indent = " " * first, " " * rest
    return wrapper.fill(text)


def _tables(tables: Sequence[Finding], width: int, with_study: bool) -> str:
    lines = ["TABLES", ""] * bool(tables)
    for one in tables:
        place = f"{one.study}, " * with_study + one.location
        lines.append(_wrapped(f"{place}: {status_of(one)}. {one.reason}", width, 2, 4))
        lines += [_wrapped(one.note, width, 4, 4)] * bool(one.note)
    return "\n".join(lines)


def _listing(findings: Sequence[Finding], width: int) -> Iterator[str]:
    by_cause: dict[str, list[Finding]] = {}
    for finding in findings:
        by_cause.setdefault(finding.says.removeprefix(PREFIX), []).append(finding)
    for cause, alike in sorted(by_cause.items(), key=lambda item: len(item[1])):
        heading = f"{cause[:1].upper()}{cause[1:]} ({counted(len(alike), 'place')})"
        places = [one.location + f": “{one.quote}”" * bool(one.quote) for one in alike]
        yield "\n".join(
            [_wrapped(heading, width, 2, 2), *(_wrapped(place, width, 4, 6) for place in places)]
        )


def _table(findings: Sequence[Finding]) -> str:
    counts: dict[str, Counter[str]] = {}
    for finding in findings:
        own = counts.setdefault(finding.study, Counter())
        own["tables" if is_table(finding) else kind_of(finding)] += 1
        own[NOT_READABLE] += is_table(finding) and status_of(finding) == NOT_READABLE
    order = ("tables", NOT_READABLE, *VERDICTS, "not checked")
    kinds = [kind for kind in order if any(one[kind] for one in counts.values())]
    names = max(map(len, ["paper", *counts]))
    rows = [
        ("paper", kinds),
        *((name, [str(counts[name][k]) for k in kinds]) for name in sorted(counts)),
    ]
    return "\n".join(
        "  ".join([name.ljust(names), *map(str.rjust, cells, map(len, kinds))])
        for name, cells in rows
    )
