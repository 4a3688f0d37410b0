"""Which column of a table of scores holds what, and how that is told to the user."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from somabci.common.bands import names_a_band
from somabci.common.errors import UserError, suggest
from somabci.common.user_tables import FIRST_COLUMN, UserTable, key
from somabci.study.scores import header_words
from somabci.study.scores.cells import holds_scores
from somabci.study.scores.header_words import (
    DECODERS,
    NAMING_ROLES,
    ROLES,
    Roles,
    is_from_moabb,
    is_our_own,
    numbered_series,
)
from somabci.study.scores.name_parts import split_hint
from somabci.study.scores.score_columns import (
    ScoreColumns,
    find_score_columns,
    numeric_columns,
    option,
)
from somabci.study.scores.summary_rows import may_name_a_summary
from somabci.study.scores.table import Metric, ScoreOptions

_FIRST = key(FIRST_COLUMN)

_ACROSS: dict[str | None, str] = {
    None: "",
    "run": " (averaged as runs)",
    **{role: f" (a column per {role})" for role in ("band", "arm", "set", "session", "subject")},
}


@dataclass(frozen=True)
class Layout:
    roles: Roles
    scores: ScoreColumns

    def column(self, role: str) -> str | None:
        return self.roles[role][0] if role in self.roles else None


def find_layout(
    table: UserTable, options: ScoreOptions, arms: Sequence[str] = (), traits: Collection[str] = ()
) -> Layout:
    """`arms` are those that the user chose, and may be headers. `traits` hold no scores."""
    stated: Roles = {role: _columns(table, names) for role, names in options.columns.items()}
    scores = _stated_scores(table, stated, options, arms)
    taken = {*(scores.columns if scores else ())}
    taken |= {column for role, own in stated.items() if role != "person" for column in own}
    roles = _usual_roles(table, taken) | stated
    if not scores and (people := _people_as_columns(table, roles)):
        scores = ScoreColumns(people, "subject")
    if scores and scores.across == "subject":
        roles = _with_row_labels(table, roles, scores)
    elif "subject" not in roles:
        raise _who(table, roles)
    used = {column for own in roles.values() for column in own}
    free = [column for column in table.headers if column not in {*used, *traits, _FIRST}]
    is_two_class = not options.classes and not {"n_classes", "metric"} & set(roles)
    scores = scores or find_score_columns(table, free, options.metric, is_two_class)
    if scores.across:
        roles.pop(scores.across, None)
    if scores.across != "arm" and "arm" not in stated:
        roles |= arm_role(table, roles, taken)
    if "n_trials" not in roles and (trials := _trials(table, scores, options)):
        roles["n_trials"] = [trials]
    return Layout(roles, scores)


def _columns(table: UserTable, names: Sequence[str]) -> list[str]:
    """A name that is no header may be several, with commas between."""
    parts = [part for name in names for part in ([name] if table.column(name) else name.split(","))]
    for part in parts:
        if not table.column(part):
            hint = suggest(part, list(table.headers.values())[:100])
            raise UserError(f"{table.path}: no column '{part}'. {hint}")
    return list(dict.fromkeys(map(key, parts)))


def _stated_scores(
    table: UserTable, stated: Roles, options: ScoreOptions, arms: Sequence[str]
) -> ScoreColumns | None:
    """Takes the columns of scores out of `stated`."""
    found = [ScoreColumns(_columns(table, options.bands), "band")] if options.bands else []
    for role in ("accuracy", "correct"):
        if own := stated.pop(role, None):
            found.append(ScoreColumns(own, "run" if own[1:] else None, role == "correct"))
    if len(found) > 1:
        raise UserError(
            f"{table.path}: the scores are named twice. Give only one of --bands, "
            "--column accuracy=… and --column correct=…."
        )
    if found:
        return found[0]
    for role in NAMING_ROLES:
        own = stated.get(role, [])
        if len(own) > 1 and all(_is_no_label(table, column) for column in own):
            return ScoreColumns(stated.pop(role), role)
    headers = [key(arm) for arm in arms]
    if arms and "arm" not in stated and all(table.column(arm) for arm in arms):
        return ScoreColumns(headers, "arm") if holds_scores(table, headers[0]) else None
    return None


def _is_no_label(table: UserTable, column: str) -> bool:
    """Numbered days and runs are numbers too, but they stand beside a column of scores."""
    if table.column("accuracy", "acc", "score") and all(
        row.cells[column].isdecimal() for row in table.rows[:50]
    ):
        return False
    return holds_scores(table, column)


def _usual_roles(table: UserTable, taken: set[str]) -> Roles:
    roles: Roles = {}
    for role, names in ROLES.items():
        present = [name for name in names if name in table.headers and name not in taken]
        filled = [name for name in present if any(row.cells[name] for row in table.rows)]
        if found := filled or (present if role == "subject" else []):
            roles[role] = found[:1]
    if "data" not in roles:  # in others' tables `chance` is mostly 50, not a significance level
        roles.pop("chance", None)
    runs = {row.cells[column] for column in roles.get("run", []) for row in table.rows}
    if not all(re.search(r"\d|^$", run) or may_name_a_summary(run) for run in runs):
        del roles["run"]  # `training` and `test` are not to be averaged
    measures = {row.cells[column] for column in roles.get("metric", []) for row in table.rows}
    if table.column("accuracy", "acc") and not any(map(header_words.metric_in, measures)):
        roles.pop("metric", None)
    if "subject" not in roles:
        people = [c for c in table.headers if c not in taken and header_words.names_people(c)]
        first = [row.cells.get(_FIRST, "") for row in table.rows]
        if not people and _FIRST not in taken and numbered_series(map(key, first))[0] == "subject":
            people = [_FIRST]
        roles |= {"subject": people} if len(people) == 1 else {}
    return roles


def _people_as_columns(table: UserTable, roles: Roles) -> list[str]:
    """As papers print them. `Subject` may then stand in the corner, above `Accuracy` or `CSP`."""
    role, series = numbered_series(table.headers)
    if any(header_words.is_plain(column, "accuracy", "acc") for column in table.headers):
        return []
    if not series or "subject" not in roles:
        return series if role == "subject" else []
    labels = [row.cells[roles["subject"][0]] for row in table.rows[:50]]
    is_corner = any(map(header_words.names_a_score, labels)) or all(
        header_words.names_an_arm(label) or may_name_a_summary(label) for label in labels
    )
    no_other_role = role == "subject" or series[0].isdecimal()
    return series if labels and is_corner and no_other_role else []


def _with_row_labels(table: UserTable, roles: Roles, scores: ScoreColumns) -> Roles:
    """Where people are columns, the first column of text names metrics, bands or arms."""
    roles = {role: own for role, own in roles.items() if role != "subject"}
    others = [c for c in table.headers if c not in scores.columns and not may_name_a_summary(c)]
    first = next((column for column in others if not holds_scores(table, column)), None)
    if not first or any(first in own for own in roles.values()):
        return roles
    labels = {row.cells[first] for row in table.rows}
    labels = {label for label in labels if label and not may_name_a_summary(label)}
    if all(map(names_a_band, labels)):
        return {"band": [first]} | roles
    is_metric = any(header_words.metric_in(x) and not header_words.names_an_arm(x) for x in labels)
    return {"metric" if is_metric else "arm": [first]} | roles


def _who(table: UserTable, roles: Roles) -> UserError:
    free = [c for c in table.headers if not any(c in own for own in roles.values())]
    free = [column for column in free if not header_words.names_a_score(table.headers[column])]
    numeric = [column for column in numeric_columns(table, free) if column != _FIRST]
    first = option(table, free[:1], "subject") if free else "--column subject=HEADER"
    first = next(filter(None, (split_hint(table, column) for column in free)), first)
    across = f" If each column is a person, give {option(table, numeric, 'subject')}."
    return UserError(
        f"{table.path}: no column 'subject' among {table.named(table.headers)}. Name the column "
        f"of ids, as in {first}.{across if len(numeric) > 1 else ''} Means over people are not "
        "enough: each person needs a score."
    )


def _trials(table: UserTable, scores: ScoreColumns, options: ScoreOptions) -> str | None:
    if options.n_trials:
        return None
    if is_from_moabb(table):  # between sessions or people, `samples` counts the training trials
        kinds = {row.cells.get("evaluation", "") for row in table.rows}
        is_crossed = all(re.match("(?i)cross", kind) for kind in kinds)
        return table.column(*["samples_test"] * is_crossed, "samples", "n_samples")
    return table.column(*header_words.TOTALS) if scores.are_counts else None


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
