"""Saying which column of a table was taken for what."""

from somabci.common.user_tables import FIRST_COLUMN, UserTable, key
from somabci.study.score_tables.columns import Layout
from somabci.study.score_tables.header_words import is_our_own
from somabci.study.score_tables.metric import Metric
from somabci.study.score_tables.score_options import ScoreOptions

_ACROSS: dict[str | None, str] = {
    None: "",
    "run": " (averaged as runs)",
    **{role: f" (a column per {role})" for role in ("band", "arm", "set", "session", "subject")},
}


def describe_layout(table: UserTable, layout: Layout, metric: Metric) -> str:
    scores = layout.scores
    what = "correct trials" if scores.are_counts else metric.noun.removesuffix(" × 100")
    parts = [f"{what} = {table.named(scores.columns)}{_ACROSS[scores.across]}"]
    parts += [f"{role} = {table.named(own)}" for role, own in layout.roles.items()]
    return f"columns read: {'; '.join(parts)}."


def unused_columns(table: UserTable, layout: Layout, options: ScoreOptions) -> list[str]:
    """The other columns of our own tables follow from those that are read."""
    used = {*layout.scores.columns, *map(key, options.where), key(FIRST_COLUMN)}
    used |= {column for own in layout.roles.values() for column in own}
    return [] if is_our_own(table) else [column for column in table.headers if column not in used]
