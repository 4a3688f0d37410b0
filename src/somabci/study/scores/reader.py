"""One file of scores or several → one table, in which it is settled who is who."""

import re
import statistics
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from somabci.common.errors import UserError, suggest
from somabci.common.user_tables import UserTable, key, read_user_table
from somabci.common.wording import listed
from somabci.study.participants import column_of
from somabci.study.scores import header_words
from somabci.study.scores.columns import Layout, describe_layout, find_layout, unused_columns
from somabci.study.scores.header_words import is_from_moabb
from somabci.study.scores.metric import find_metric, rows_of_metric
from somabci.study.scores.name_parts import NamePattern, split_hint, with_name_parts
from somabci.study.scores.sessions import SessionScores
from somabci.study.scores.summary_rows import without_summaries
from somabci.study.scores.table import BELOW_GUESSING, Metric, Score, ScoreOptions, ScoreTable
from somabci.study.scores.two_row_headers import plain_tables

_EXAMPLE_HEADER = ("subject", "session", "arm", "accuracy")
_FAR_BELOW_CHANCE = 0.8  # of the accuracy that guessing gives


def read_scores(
    files: Path | Sequence[Path],
    options: ScoreOptions,
    arms: Sequence[str] = (),
    traits: Sequence[str] = (),
) -> ScoreTable:
    """`arms` are those that the user chose; they may be headers. `traits` head no scores."""
    paths = [files] if isinstance(files, Path) else dict.fromkeys(files)
    first, *others = tables = [
        own for path in paths for own in _read_file(path, options, arms, traits)
    ]
    for other in others:
        if _kind(other) != _kind(first):
            raise UserError(
                f"{other.path}: holds {_kind(other)}, but {first.path} holds {_kind(first)}. "
                "Analyse them separately."
            )
    scores = [score for table in tables for score in table.scores]
    notes = _unify_whole_numbers(scores)
    _check_distinct(scores)
    per_set = (
        all(table.ids_are_per_set for table in tables)
        and (first.is_from_moabb or _ids_restart(scores))
        and _part_by_set(scores)
    )
    who = _who(scores, per_set, first.arms_share_ids or first.is_from_moabb)
    own_notes = dict.fromkeys(note for table in tables for note in table.notes)
    return replace(
        first,
        scores=scores,
        has_bands=any(table.has_bands for table in tables),
        metric=max((table.metric for table in tables), key=lambda metric: metric.n_classes),
        readings=[
            *dict.fromkeys(line for table in tables for line in table.readings),
            *who,
        ],
        notes=[*_below_guessing(tables), *notes, *_alike(scores), *own_notes],
        below_guessing=[],
        ids_are_per_set=per_set,
    )


def _kind(table: ScoreTable) -> str:
    bands = " by band" if table.has_bands else ""
    return f"{'simulated ' if table.simulated else ''}{table.metric.name}{bands}"


def _below_guessing(tables: list[ScoreTable]) -> Iterator[str]:
    for path in dict.fromkeys(table.path for table in tables if table.below_guessing):
        cells = [cell for table in tables if table.path == path for cell in table.below_guessing]
        yield (
            f"{path.name}: {BELOW_GUESSING} {listed(cells)}. Such scores "
            "are used as they are. If one stands for a session that failed, leave its cell empty; "
            "else check whether the classes are swapped."
        )


def _unify_whole_numbers(scores: list[Score]) -> list[str]:
    """pandas writes 1.0 for 1 once a column has had an empty cell."""
    notes = []
    for role in ("subject", "session"):
        names = {getattr(score, role) for score in scores}
        whole = {name: found[1] for name in names if (found := re.fullmatch(r"(\d+)[.,]0+", name))}
        if twice := sorted(name for name in whole if whole[name] in names):
            notes.append(f"A {role} such as {twice[0]} is read as {whole[twice[0]]}.")
            for score in scores:
                setattr(score, role, whole.get(getattr(score, role), getattr(score, role)))
    return notes


def _check_distinct(scores: list[Score]) -> None:
    seen: dict[tuple[str | None, ...], Score] = {}
    for score in scores:
        who = (score.arm, score.set, score.subject, score.session)
        if (first := seen.setdefault(who, score)) is not score:
            raise UserError(
                f"{score.path}, row {score.row}: a duplicate of {first.path}, row {first.row} "
                f"({', '.join(filter(None, who))}). Remove one, or tell them apart in a column "
                "'arm', 'set' or 'session'. If the files' names do that, give a pattern for them, "
                "as in --file-name '{set}'."
            )


def _recurring(scores: list[Score], role: str) -> list[str]:
    """The ids that stand in several arms or sets, and whose person is not stated."""
    places = defaultdict(set)
    for score in scores:
        if not score.person:
            places[score.subject].add(getattr(score, role))
    return [subject for subject, own in places.items() if len(own) > 1]


def _ids_restart(scores: list[Score]) -> bool:
    """Whether two sets each count from about 1 (or 101), with few gaps."""
    numbers = defaultdict(set)
    for score in scores:
        if found := re.findall(r"\d{1,9}", score.subject):
            numbers[score.set].add(int(found[-1]))
    counted = [
        own
        for own in numbers.values()
        if min(own) % 100 <= 2 and max(own) - min(own) <= 1.5 * len(own)
    ]
    return len(counted) > 1


def _part_by_set(scores: list[Score]) -> bool:
    if not _recurring(scores, "set"):
        return False
    for score in scores:
        score.person = score.person or f"{score.set}/{score.subject}"
    return True


def _who(scores: list[Score], per_set: bool, arms_share_ids: bool) -> Iterator[str]:
    if per_set:
        yield (
            "Each data set is taken to number its own people. If an id means one person in all "
            "of them, give --column person=HEADER with the column of ids."
        )
    for role in ("set",) if arms_share_ids else ("set", "arm"):
        if recurring := _recurring(scores, role):
            yield (
                f"An id in several {role}s is taken as one person ({listed(recurring, 3)}). If "
                f"each {role} numbers its own people, add a column 'person', or make one from two "
                f"headers: --column person={role},subject."
            )
            return


def _alike(scores: list[Score]) -> list[str]:
    spellings = defaultdict(set)
    for subject in dict.fromkeys(score.subject for score in scores if not score.person):
        spellings[re.sub(r"(?<!\d)0+(?=\d)|[-_ ]", "", subject.casefold())].add(subject)
    alike = [" and ".join(sorted(own)) for own in spellings.values() if len(own) > 1]
    return [f"Treated as different people: {listed(alike, 5)}."] if alike else []


def _read_file(
    path: Path, options: ScoreOptions, arms: Sequence[str], traits: Sequence[str]
) -> list[ScoreTable]:
    stated = [*arms, *(options.bands or ()), *(n for own in options.columns.values() for n in own)]
    stated += options.split
    fit = partial(_header_fit, {key(name) for names in stated for name in names.split(",")})
    table = read_user_table(path, _EXAMPLE_HEADER, options.sheet, fit)
    table = _chosen_rows(with_name_parts(table, options.split, options.file_name), options)
    parts = [
        _read_table(part, options, arms, traits) for part in plain_tables(table, options.metric)
    ]
    return [replace(part, arms_share_ids=True) for part in parts] if parts[1:] else parts


def _read_table(
    table: UserTable, options: ScoreOptions, arms: Sequence[str], traits: Sequence[str]
) -> ScoreTable:
    path = table.path
    if not table.rows:
        raise UserError(f"{path}: no accuracies below the header. Add them.")
    described = {column for name in traits if (column := column_of(table, name))}
    layout = find_layout(table, options, arms, described)
    notes = []
    if unused := [own for own in unused_columns(table, layout, options) if own not in described]:
        notes.append(f"these columns are not used: {table.named(unused)}.")
    ids = layout.column("subject")
    if ids and "session" not in layout.roles and (split := split_hint(table, ids)):
        notes.append(f"each id is taken as a person. If it names a session too, give {split}.")
    table = _without_summaries(table, layout, notes)
    if (column := layout.column("metric")) and table.rows:
        name, rows = rows_of_metric(table, column, options.metric)
        if left_out := len(table.rows) - len(rows):
            notes.append(f"rows of other metrics than {name} are left out ({left_out}).")
        table, options = replace(table, rows=rows), options.model_copy(update={"metric": name})
    named = find_metric(table, layout, options)
    sessions = SessionScores(table, layout, options, Metric(named or "accuracy"))
    scores = sessions.read()
    metric = Metric(named or "accuracy", max(score.n_classes or 2 for score in scores))
    if is_from_moabb(table) and not options.metric and metric.name == "auc":
        notes.insert(0, "AUC is MOABB's default for two classes. If it is not used, give --metric.")
    notes = [*_metric_notes(table, scores, metric, bool(named)), *notes, *sessions.notes]
    from_file = map(key, NamePattern(options.file_name).names if options.file_name else ())
    return ScoreTable(
        path=path,
        scores=scores,
        has_bands=sessions.has_bands,
        simulated=_is_simulated(table, layout),
        metric=metric,
        readings=[f"{path.name}: {describe_layout(table, layout, metric)}"],
        notes=[*table.notes, *(f"{path.name}: {note}" for note in notes)],
        ids_are_per_set=layout.column("set") in (*header_words.DATA_SETS, *from_file),
        is_from_moabb=is_from_moabb(table),
        below_guessing=sessions.below_guessing,
        arms_share_ids=layout.scores.across in ("arm", "subject"),
    )


def _header_fit(stated: set[str], cells: list[str]) -> int:
    """Arms and people may head columns, so any row of several names can be the header."""
    names = {cell for cell in cells[:100] if re.fullmatch(r"[^\t;|]{1,200}", cell)}
    numbers = [cell for cell in cells[:100] if re.match(r"[-+]?[\d.,]++($| ?[%±(/])", cell)]
    known = sum(key(name) in stated or header_words.is_known(name) for name in names - {*numbers})
    are_ids = len(numbers) > 1 and numbers == [str(n + 1) for n in range(len(numbers))]
    is_named = known > 1 or header_words.names_people(cells[0]) or key(cells[0]) == "id"
    if numbers and not are_ids:  # most likely a row of data
        return 2 if is_named else 0
    if len(names) < 2:  # a title, unless it stands beside an unnamed column of ids
        return known * (1 if cells[0] else 2)
    return 1 + known + (are_ids or bool(header_words.numbered_series(map(key, cells[:100]))[0]))


def _chosen_rows(table: UserTable, options: ScoreOptions) -> UserTable:
    rows = table.rows
    for name, wanted in options.where.items():
        column = table.require(name)
        found = {row.cells[column] for row in rows}
        if absent := [value for value in wanted if value not in found]:
            raise UserError(
                f"{table.path}: no row has '{absent[0]}' under '{name}', as 'where' asks. "
                f"{suggest(absent[0], found)}"
            )
        rows = [row for row in rows if row.cells[column] in wanted]
    return replace(table, rows=rows)


def _without_summaries(table: UserTable, layout: Layout, notes: list[str]) -> UserTable:
    others = [column for role in ("session", "band", "run") if (column := layout.column(role))]
    rows, said = without_summaries(table, layout.column("subject"), others, layout.scores.columns)
    notes += said
    return replace(table, rows=rows)


def _metric_notes(
    table: UserTable, scores: list[Score], metric: Metric, is_named: bool
) -> list[str]:
    notes = []
    counts = {score.n_classes for score in scores}
    mean = statistics.fmean(max(score.by_band.values()) for score in scores)
    if not is_named:
        notes.append("no header names a metric, so accuracy is assumed. If not, give --metric.")
    if metric.has_groups and counts == {None} and is_from_moabb(table):
        notes.append("two classes are assumed. If there are more, give --classes.")
    elif metric.has_groups and mean < _FAR_BELOW_CHANCE * 100 / metric.n_classes:
        notes.append(
            f"the mean, {mean:.1f} %, is far below chance for {metric.n_classes} classes. "
            "Check the column, --metric and --classes."
        )
    if len({count or 2 for count in counts}) > 1:
        notes.append("sessions differ in their number of classes, so their mean says little.")
    return notes


def _is_simulated(table: UserTable, layout: Layout) -> bool:
    column = layout.column("data")
    marked = [row for row in table.rows if column and row.cells[column].casefold() == "simulated"]
    if 0 < len(marked) < len(table.rows):
        raise table.error(
            marked[0], "simulated, while other rows are not. Put the two in separate tables."
        )
    return bool(marked)
