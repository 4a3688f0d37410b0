"""A claims file, flattened to one entry for each printed number."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from somabci.audit.check_arguments import Share
from somabci.audit.claims import Binding, Claim, ClaimsFile, Distribution, Note, Reading, Table
from somabci.audit.printed import Printed, split_spread

_UNIT = re.compile(r"\((%|points|[mµ]?s|min|Hz|[mµ]V|dB|years|bits?(/\w+)?)\)")
_COUNTING = {"same", "sum", "difference", "product", "round_up", "square", "between"}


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
    quote: str = ""
    readings: tuple[Reading, ...] = ()
    no_table: str = ""
    is_measured: bool = False  # even if printed as a whole number, it is rounded and no count


def entries_of(claims: ClaimsFile) -> Iterator[Entry]:
    for name, claim in claims.claims.items():
        yield from _claim(name, claim, claims.alpha)
    for name, distribution in claims.distributions.items():
        yield from _distribution(name, distribution)
    for name, table in claims.tables.items():
        yield from _table(name, table, claims.alpha)


def _claim(name: str, claim: Claim, alpha: float) -> Iterator[Entry]:
    printed, *spread = split_spread(claim.printed, alpha) if claim.printed else [None]
    checks = claim.checks()
    entry = Entry(
        name,
        claim.says,
        claim.at,
        printed,
        checks,
        claim.notes,
        claim.data,
        quote=claim.quote or "",
        readings=claim.readings,
        no_table=claim.no_table or "",
        is_measured=bool(spread) or _is_measured(claim.printed or "", claim.says, checks),
    )
    yield entry
    if spread:
        yield replace(
            entry,
            id=f"{name}.sd",
            says=f"{claim.says}: SD",
            printed=spread[0],
            checks=checks_of_spread(name, checks),
            notes=(),
            data=claim.data and _of_spread(claim.data),
        )


def checks_of_spread(name: str, checks: Mapping[str, Any]) -> dict[str, Any]:
    """What the checks on the mean of this name imply for the number after its ±."""
    implied = {
        "same": "same" in checks and f"{checks['same']}.sd",
        "spread": checks.get("mean"),
        "grimmer": "grim" in checks and (name, checks["grim"]),
    }
    return {check: arguments for check, arguments in implied.items() if arguments}


def _is_measured(printed: str, says: str, checks: Mapping[str, Any]) -> bool:
    """A percentage, a number with its unit in brackets, or the result of a formula."""
    return "%" in printed or bool(_UNIT.search(says)) or not _COUNTING.issuperset(checks)


def _of_spread(data: Binding) -> Binding:
    """The SD is taken over the mean's rows, or stands beside the mean's column."""
    if data.column is None:
        return data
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
            quote=groups.quote or "",
            is_measured=True,
        )
        for group, share in groups.shares.items()
    ]
    yield from parts
    decimals = max(Printed.parse(share).decimals for share in groups.shares.values())
    whole = replace(Printed.parse("100"), decimals=decimals)
    total = {"sum": tuple(part.id for part in parts)}
    says = f"{groups.says}: the shares add up to 100 %"
    yield Entry(f"{name}.total", says, groups.at, whole, total, quote=groups.quote or "")


def _table(name: str, table: Table, alpha: float) -> Iterator[Entry]:
    checks = {key: column.checks() for key, column in table.columns.items()}
    for row, values in table.rows.items():
        cells = dict(zip(table.columns, values, strict=True))
        for key, column in table.columns.items():
            if column.text or (cell := cells[key]) is None:
                continue
            place = f"{name}.{row}.{key}"
            try:
                printed = Printed.parse(cell, alpha)
            except ValueError as error:
                raise ValueError(
                    f"{place}: '{cell}' {error}; or give its column 'text: true'"
                ) from None
            data = _matched(column.data, cells, place)
            yield Entry(
                place,
                f"{column.says}: {row}",
                table.at,
                printed,
                checks[key],
                data=data,
                row=f"{name}.{row}",
                quote=table.quote or "",
                no_table=column.no_table or "",
                is_measured=_is_measured(cell, column.says, checks[key]),
            )


def _matched(data: Binding | None, cells: Mapping[str, str | None], place: str) -> Binding | None:
    """The binding, narrowed to the results rows that share these cells."""
    if data is None:
        return None
    if unknown := [key for key in data.match if key not in cells]:
        raise ValueError(f"{place}: 'match' names '{unknown[0]}'; use one of {', '.join(cells)}")
    return data.model_copy(update={"where": {**data.where, **{k: cells[k] for k in data.match}}})
