"""Showing what looks like a result and was not checked, and several papers as one table."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence

from somabci.audit.findings import VERDICTS, Finding, describe
from somabci.common.wording import counted

UNCHECKED = "unchecked"  # starts the id of such a claim
PREFIX = "Not checked: "
MEANING = "looks like a result, but lacks an input or could not be read with certainty"


def is_unchecked(finding: Finding) -> bool:
    """A user who adds a check to such a claim makes it an ordinary one."""
    is_bare = finding.verdict == "needs-data" and not finding.recomputed
    return is_bare and finding.claim.startswith(f"{UNCHECKED}-")


def describe_papers(findings: Sequence[Finding], everything: bool, width: int) -> str:
    """One paper: problems, what was not checked, a count. Several: problems, and one table."""
    body, _, counts = describe(findings, everything, width).rpartition("\n\n")
    left = [finding for finding in findings if is_unchecked(finding)]
    if len({finding.study for finding in findings}) > 1:
        hint = "--all lists what was not checked." * bool(left and not everything)
        return "\n\n".join(filter(None, [body, _table(findings), hint]))
    if left:
        counts += f"\n{len(left)} of the needs-data claims: not checked"
    listing = [f"NOT CHECKED: {MEANING}", *_listing(left, width)] if left and not everything else []
    return "\n\n".join(filter(None, [body, *listing, counts]))


def _listing(findings: Sequence[Finding], width: int) -> Iterator[str]:
    by_cause: dict[str, list[Finding]] = {}
    for finding in findings:
        by_cause.setdefault(finding.says.removeprefix(PREFIX), []).append(finding)

    def wrapped(text: str, first: int, rest: int) -> str:
        wrapper = textwrap.TextWrapper(width, break_on_hyphens=False)
        wrapper.initial_indent, wrapper.subsequent_indent = " " * first, " " * rest
        return wrapper.fill(text)

    for cause, alike in sorted(by_cause.items(), key=lambda item: len(item[1])):
        heading = f"{cause[:1].upper()}{cause[1:]} ({counted(len(alike), 'place')})"
        places = [one.location + f": “{one.quote}”" * bool(one.quote) for one in alike]
        yield "\n".join([wrapped(heading, 2, 2), *(wrapped(place, 4, 6) for place in places)])


def _table(findings: Sequence[Finding]) -> str:
    counts: dict[str, Counter[str]] = {}
    for finding in findings:
        kind = "not checked" if is_unchecked(finding) else finding.verdict
        counts.setdefault(finding.study, Counter())[kind] += 1
    kinds = [k for k in (*VERDICTS, "not checked") if any(one[k] for one in counts.values())]
    names = max(map(len, ["paper", *counts]))
    rows = [
        ("paper", kinds),
        *((name, [str(counts[name][k]) for k in kinds]) for name in sorted(counts)),
    ]
    return "\n".join(
        "  ".join([name.ljust(names), *map(str.rjust, cells, map(len, kinds))])
        for name, cells in rows
    )
