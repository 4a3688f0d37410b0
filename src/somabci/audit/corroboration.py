"""One number can be within its tolerance by chance, so a result needs others to agree as well."""

from collections.abc import Iterator, Mapping

from somabci.audit.entries import Entry
from somabci.audit.findings import Outcome
from somabci.audit.paper import Paper
from somabci.audit.reproduction import OwnData
from somabci.common.errors import suggest
from somabci.common.wording import listed

Bound = Mapping[str, Entry]


def compare_results(paper: Paper, data: OwnData | None) -> dict[str, Outcome]:
    """By claim, what the study's tables say of it."""
    bound = {key: one for key, one in paper.entries.items() if one.data and one.data.column}
    required = {key: list(_required(paper, entry, bound)) for key, entry in bound.items()}
    alone = {
        key: data.judge(entry.printed, entry.data)
        for key, entry in bound.items()
        if data and entry.printed and entry.data
    }
    missed = {key for key, outcome in alone.items() if outcome.verdict in ("differs", "needs-data")}
    by_arm = _missed_headlines(paper, bound, missed)
    outcomes = dict(alone)
    for key, outcome in alone.items():
        arm = _arm(bound[key])
        failed = [other for other in required[key] if other in missed]
        failed += [
            one for own in by_arm for one in by_arm[own] if arm is None or own in (arm, None)
        ]
        if failed and outcome.verdict == "reproduced":
            others = listed(list(dict.fromkeys(failed)), 3)
            reason = (
                f"That is within the tolerance, but may be chance, as others are not: {others}."
            )
            outcomes[key] = Outcome("needs-data", outcome.recomputed, f"{outcome.reason} {reason}")
    return outcomes


def _arm(entry: Entry) -> str | None:
    return entry.data.arm if entry.data else None


def _missed_headlines(paper: Paper, bound: Bound, missed: set[str]) -> dict[str | None, list[str]]:
    """By arm, the headline accuracies and SDs that miss; none if any one holds with its SD."""
    by_arm: dict[str | None, list[list[str]]] = {}
    for headline in paper.claims.headlines.values():
        if (name := headline.accuracy) in bound:
            parts = [part for part in (name, f"{name}.sd") if part in missed]
            by_arm.setdefault(_arm(bound[name]), []).append(parts)
    return {arm: min(found, key=len) for arm, found in by_arm.items()}


def _required(paper: Paper, entry: Entry, bound: Bound) -> Iterator[str]:
    """A mean's id includes its SD, and a distribution's includes all its shares."""
    for name in entry.data.requires if entry.data else ():
        groups = paper.claims.distributions.get(name)
        parts = [f"{name}.{group}" for group in groups.shares] if groups else [name, f"{name}.sd"]
        with paper.explaining(f"{entry.id}: requires"):
            if parts[0] not in bound:
                raise ValueError(f"'{name}' is no claim with 'data'. {suggest(name, bound)}")
        yield from parts
