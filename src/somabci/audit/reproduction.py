"""Holding claims against a study's results, where those rest on the paper's own cohorts."""

import csv
import re
import statistics
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from somabci.audit.claims import Binding, Entry
from somabci.audit.findings import Outcome
from somabci.audit.paper import Paper
from somabci.audit.printed import Printed, plain
from somabci.common.errors import suggest
from somabci.common.storage import read_json
from somabci.common.tsv import text_of
from somabci.common.wording import counted, listed
from somabci.study.plan import Plan

Row = dict[str, str | None]
Cohorts = Mapping[str, Mapping[str, int]]
_SUMMARIES: dict[str, Callable[[list[float]], float]] = {
    "mean": statistics.fmean,
    "sd": statistics.stdev,
    "max": max,
    "min": min,
}
# Columns that describe who took part and how the analysis was set, in the tables of any analysis.
_DESIGN = re.compile(
    r"n|n_\w+|df\d?|subjects|people|sessions|runs|channels|trials\w*|chance|also_in_\w+"
)

Bound = Mapping[str, Entry]


class _NoValueError(Exception):
    """The results cannot answer a claim; the message says why."""


class OwnData:
    """A study's tables, as far as they may speak for the paper."""

    def __init__(self, by_arm: Mapping[str, str], folder: Path) -> None:
        """`by_arm` is what `obstacles` gives."""
        self._obstacles = by_arm
        self._folder = folder
        self._tables: dict[str, list[Row]] = {}

    def judge(self, printed: Printed, binding: Binding) -> Outcome:
        try:
            self._require_own(binding.arm)
            rows = self._rows(binding)
            value = _take(rows, binding)
            broken = [
                f"{column} is {plain(_number(row, column))}, not {limit}"
                for row in rows
                for column, limit in binding.provided.items()
                if not Printed.parse(limit).admits(_number(row, column))
            ]
        except _NoValueError as cause:
            return Outcome("needs-data", "", f"Not compared with data: {cause}.")
        shown = printed.show(value)
        if printed.is_limit:
            holds, tolerance = printed.admits(value), ""
        else:
            holds = abs(printed.units_from(value)) <= 0.5 + binding.within / printed.unit
            tolerance = f" (tolerance: rounding{f' + {binding.within:g}' * bool(binding.within)})"
        reason = f"The paper's cohorts give {shown} in {binding.table}.tsv{tolerance}"
        verdict = "reproduced" if holds and not broken else "differs"
        if not _is_result(binding):
            verdict = "consistent" if verdict == "reproduced" else "needs-data"
            broken = ["a head count or a setting is not a result"]
        return Outcome(verdict, shown, "; ".join([reason, *broken[:1]]) + ".")

    def _require_own(self, arm: str | None) -> None:
        if not self._obstacles or (arm and arm not in self._obstacles):
            raise _NoValueError("the claims file does not list this arm's 'cohorts'")
        for name, obstacle in self._obstacles.items():
            if obstacle and arm in (None, name):
                raise _NoValueError(obstacle)

    def _rows(self, binding: Binding) -> list[Row]:
        rows = self._table(binding.table)
        where = {**binding.where, **({"arm": binding.arm} if binding.arm else {})}
        for column in (binding.column or "", *where, *binding.provided):
            if column not in rows[0]:
                raise _NoValueError(f"{binding.table}.tsv has no column '{column}'")
        return [row for row in rows if all(_meets(row[c], want) for c, want in where.items())]

    def _table(self, name: str) -> list[Row]:
        if name not in self._tables:
            path = self._folder / "tables" / f"{name}.tsv"
            if not (path.is_file() and path.with_suffix(".json").is_file()):
                raise _NoValueError(f"the results have no {path.name}")
            # An interrupted run can leave stand-ins' tables beside the plan for real files.
            if read_json(path.with_suffix(".json"))["data"] == "simulated":
                raise _NoValueError(f"{path.name} still holds simulated data")
            with path.open(encoding="utf-8", newline="") as stream:
                rows = csv.DictReader(stream, delimiter="\t", restval="")
                self._tables[name] = [{c: text_of(cell) for c, cell in r.items()} for r in rows]
        if not self._tables[name]:
            raise _NoValueError(f"{name}.tsv is empty")
        return self._tables[name]


def obstacles(cohorts: Cohorts, plan: Plan) -> dict[str, str]:
    """For each of the paper's arms, why the study's arm is not the paper's; empty if it is."""
    return {arm: _obstacle(arm, own, plan) for arm, own in cohorts.items()}


def _obstacle(arm: str, own: Mapping[str, int], plan: Plan) -> str:
    sets = [entry for entry in plan.sets if entry.arm == arm]
    if plan.data == "simulated":
        return "the study ran on simulated data"
    if plan.study.sample:
        return "the study is a sample of its cohorts"
    if absent := [name for name in own if name not in {entry.cohort for entry in sets}]:
        return f"arm {arm} lacks the paper's {', '.join(absent)}"
    if len(sets) > len(own):
        return f"arm {arm} has sets that the paper does not"
    for entry in sets:
        if len(entry.sessions) != own[entry.cohort]:
            found = counted(len(entry.sessions), "session")
            return f"{entry.cohort} has {found}, and the paper's has {own[entry.cohort]}"
    return ""


def _is_result(binding: Binding) -> bool:
    if binding.take == "count":  # of the rows that keep a limit, or else of heads
        limits = (str(wanted).startswith(tuple("<>≤≥")) for wanted in binding.where.values())
        return binding.result and any(limits)
    return binding.result and not _DESIGN.fullmatch(binding.column or "")


def _meets(cell: str | None, wanted: str | None) -> bool:
    """Text must be equal; a limit such as >=70 must be kept."""
    try:
        limit = Printed.parse(wanted or "")
        return limit.admits(float(cell or "")) if limit.is_limit else cell == wanted
    except ValueError:
        return cell == wanted


def _take(rows: list[Row], binding: Binding) -> float:
    if binding.take == "count":
        return len(rows)
    fewest = 2 if binding.take == "sd" else 1
    if len(rows) < fewest or (binding.take == "value" and len(rows) > 1):
        raise _NoValueError(f"{binding.table}.tsv has {counted(len(rows), 'matching row')}")
    values = [_number(row, binding.column or "") for row in rows]
    return values[0] if binding.take == "value" else _SUMMARIES[binding.take](values)


def _number(row: Row, column: str) -> float:
    try:
        return float(row[column] or "")
    except ValueError:
        raise _NoValueError(f"the results give no single number for '{column}'") from None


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
