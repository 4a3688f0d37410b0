"""A claims file, flattened to one entry for each printed number."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from somabci.audit.claims import Binding, Claim, ClaimsFile, Distribution, Note, Share, Table
from somabci.audit.printed import Printed, split_spread


@dataclass(frozen=True)
class Entry:
    id: str
    says: str
    at: str
    printed: Printed | None
    checks: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()
    data: Binding | None = None
    row: str = ""  # of a table: its cells answer to their columns' names


def entries_of(claims: ClaimsFile) -> Iterator[Entry]:
    for name, claim in claims.claims.items():
        yield from _claim(name, claim)
    for name, distribution in claims.distributions.items():
        yield from _distribution(name, distribution)
    for name, table in claims.tables.items():
        yield from _table(name, table)


def _claim(name: str, claim: Claim) -> Iterator[Entry]:
    printed, *spread = split_spread(claim.printed) if claim.printed else [None]
    yield Entry(name, claim.says, claim.at, printed, claim.checks(), claim.notes, claim.data)
    if spread:
        checks = {"same": claim.same and f"{claim.same}.sd", "sd": claim.mean}
        checks = {check: operand for check, operand in checks.items() if operand}
        data = claim.data and _of_spread(claim.data)
        yield Entry(f"{name}.sd", f"{claim.says}: SD", claim.at, spread[0], checks, data=data)


def _of_spread(data: Binding) -> Binding:
    """The SD is taken over the mean's rows, or stands beside the mean's column."""
    if data.take == "mean":
        return data.model_copy(update={"take": "sd"})
    column = data.column.replace("mean", "sd") if "mean" in data.column else f"{data.column}_sd"
    return data.model_copy(update={"column": column})


def _distribution(name: str, groups: Distribution) -> Iterator[Entry]:
    parts = [
        Entry(
            f"{name}.{group}",
            f"{groups.says}: share of {group}",
            groups.at,
            Printed.parse(share),
            {"share": Share(of=(groups.of,))},
            data=_matched(groups.data, {"group": group}, name),
        )
        for group, share in groups.shares.items()
    ]
    yield from parts
    decimals = max(Printed.parse(share).decimals for share in groups.shares.values())
    whole = replace(Printed.parse("100"), decimals=decimals)
    total = {"sum": tuple(part.id for part in parts)}
    yield Entry(
        f"{name}.total", f"{groups.says}: the shares add up to 100 %", groups.at, whole, total
    )


def _table(name: str, table: Table) -> Iterator[Entry]:
    for row, values in table.rows.items():
        cells = dict(zip(table.columns, values, strict=True))
        for key, column in table.columns.items():
            if column.text or (cell := cells[key]) is None:
                continue
            place = f"{name}.{row}.{key}"
            try:
                printed = Printed.parse(cell)
            except ValueError as error:
                raise ValueError(
                    f"{place}: '{cell}' {error}; or give its column 'text: true'"
                ) from None
            data = _matched(column.data, cells, place)
            says = f"{column.says}: {row}"
            yield Entry(place, says, table.at, printed, column.checks(), (), data, f"{name}.{row}")


def _matched(data: Binding | None, cells: Mapping[str, str | None], place: str) -> Binding | None:
    """The binding, narrowed to the results rows that share these cells."""
    if data is None:
        return None
    if unknown := [key for key in data.match if key not in cells]:
        raise ValueError(f"{place}: 'match' names '{unknown[0]}'; use one of {', '.join(cells)}")
    return data.model_copy(update={"where": {**data.where, **{k: cells[k] for k in data.match}}})
