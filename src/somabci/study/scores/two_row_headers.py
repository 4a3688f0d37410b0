"""A header of two rows, such as `SS` and `MI` each above `alpha` and `beta`, as plain tables."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

from somabci.common.bands import names_a_band
from somabci.common.errors import UserError
from somabci.common.merged_cells import ABOVE, repeats_below
from somabci.common.user_tables import Row, UserTable, key
from somabci.study.scores.header_words import ROLES, metric_in, names_a_spread, numbered_series
from somabci.study.scores.table import MetricName

_Groups = dict[str, dict[str, str]]  # by the name in one row, then in the other: the column


def plain_tables(table: UserTable, metric: MetricName | None) -> list[UserTable]:
    """A table for each arm or session that the header names, with that name in a column."""
    if not repeats_below(table.headers.values()):
        return [table]
    by_upper: _Groups = defaultdict(dict)
    by_lower: _Groups = defaultdict(dict)
    for column, header in table.headers.items():
        if ABOVE in header:
            upper, _, lower = header.partition(ABOVE)
            by_upper[upper][lower] = by_lower[lower][upper] = column
    if (wanted := _of_metric(by_upper, metric)) is not None:
        return [replace(_part(table, by_upper[wanted]), title=wanted)]
    # Bands and runs make one session, so they must stay in one table.
    groups = by_upper if _role(by_upper) in ("arm", "session") else by_lower
    role = _role(groups)
    if role not in ("arm", "session") or table.column(*ROLES[role][:1]):
        raise UserError(
            f"{table.path}: the two rows of its header ({table.named(table.headers)}) cannot be "
            "told apart. Give it one header row, and a row for each score."
        )
    return [_part(table, _named(own), {role: name}) for name, own in groups.items()]


def _of_metric(names: Collection[str], metric: MetricName | None) -> str | None:
    """Where the upper row names what is measured: the name of the scores that are asked for."""
    own = [name for name in names if metric_in(name) == (metric or "accuracy")]
    own = [name for name in own if not names_a_spread(name)]
    return own[0] if len(own) == 1 else None


def _role(names: Collection[str]) -> str:
    if all(map(names_a_band, names)):
        return "band"
    return numbered_series(map(key, names))[0] or "arm"


def _named(columns: dict[str, str]) -> dict[str, str]:
    """`Mean` beside `SD` is the score."""
    return {
        "score" if key(name) in ("mean", "m") and len(columns) == 2 else name: column
        for name, column in columns.items()
    }


def _part(
    table: UserTable, columns: dict[str, str], added: dict[str, str] | None = None
) -> UserTable:
    """The columns with one name, these under their new names, and the `added` cells."""
    kept = {name: column for column, name in table.headers.items() if ABOVE not in name} | columns
    added = added or {}
    sources = {key(name): column for name, column in kept.items()}
    rows = [
        Row(row.number, {name: row.cells[column] for name, column in sources.items()} | added)
        for row in table.rows
    ]
    return replace(table, headers={key(name): name for name in (*kept, *added)}, rows=rows)
