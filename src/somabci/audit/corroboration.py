"""One number can be within its tolerance by chance, so a claim may require that others are too."""

from collections.abc import Iterator

from somabci.audit.entries import Entry
from somabci.audit.findings import Outcome
from somabci.audit.paper import Paper
from somabci.audit.reproduction import OwnData
from somabci.common.errors import suggest
from somabci.common.wording import listed


def compare_results(paper: Paper, data: OwnData | None) -> dict[str, Outcome]:
    """By claim, what the study's tables say of it."""
    bound = {key: one for key, one in paper.entries.items() if one.data and one.data.column}
    required = {key: list(_required(paper, entry, bound)) for key, entry in bound.items()}
    alone = {
        key: data.judge(entry.printed, entry.data)
        for key, entry in bound.items()
        if data and entry.printed and entry.data
    }
    outcomes = dict(alone)
    for key, outcome in alone.items():
        failed = [other for other in required[key] if alone[other].verdict != "reproduced"]
        if failed and outcome.verdict == "reproduced":
            reason = (
                f"{outcome.reason} That is within the tolerance, but may be chance: "
                f"these results are not reproduced: {listed(failed, 3)}."
            )
            outcomes[key] = Outcome("needs-data", outcome.recomputed, reason)
    return outcomes


def _required(paper: Paper, entry: Entry, bound: dict[str, Entry]) -> Iterator[str]:
    """A mean's id includes its SD, and a distribution's includes all its shares."""
    for name in entry.data.requires if entry.data else ():
        groups = paper.claims.distributions.get(name)
        parts = [f"{name}.{group}" for group in groups.shares] if groups else [name, f"{name}.sd"]
        with paper.explaining(f"{entry.id}: requires"):
            if parts[0] not in bound:
                raise ValueError(f"'{name}' is no claim with 'data'. {suggest(name, bound)}")
        yield from (part for part in parts if part in bound)
