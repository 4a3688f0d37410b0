"""Which column holds the arms, where a table has several that could."""

from somabci.common.errors import UserError
from somabci.common.user_tables import UserTable
from somabci.study.score_tables.header_words import (
    DECODERS,
    NAMING_ROLES,
    ROLES,
    Roles,
    is_from_moabb,
)
from somabci.study.score_tables.score_columns import option


def arm_role(table: UserTable, roles: Roles, taken: set[str]) -> Roles:
    """The one column that parts the rows into arms."""

    def count(*columns: str) -> int:
        return len({tuple(row.cells[column] for column in columns) for row in table.rows})

    others = [c for role in NAMING_ROLES if role != "arm" for c in roles.get(role, [])]
    others += roles.get("metric", [])
    names = [*roles.get("arm", []), *ROLES["arm"], *DECODERS]
    present = [c for c in dict.fromkeys(names) if c in table.headers and c not in {*taken, *others}]
    present = [column for column in present if any(row.cells[column] for row in table.rows)]
    first = [column for column in present if column not in DECODERS][:1]
    pipeline = ["pipeline"] if "pipeline" in present and is_from_moabb(table) else []
    varying = [column for column in (*first, *pipeline) if count(column) > 1]
    # Any other counts only where it tells rows apart that would else be duplicates.
    so_far = [*others, *varying]
    varying += [c for c in present if c not in so_far and count(*so_far, c) > count(*so_far)]
    if len(varying) > 1 and count(*varying) > count(varying[0]):
        raise UserError(
            f"{table.path}: the arms may be under {table.named(varying)}. Choose one, as in "
            f"{option(table, varying[:1], 'arm')}; or make each combination an arm, with "
            f"{option(table, varying, 'arm')}; or choose rows with --where HEADER=VALUE."
        )
    chosen = varying[:1] or pipeline or first
    return {"arm": chosen} if chosen else {}
