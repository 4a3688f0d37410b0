"""One file of scores or several → one table, in which it is settled who is who."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from somabci.common.errors import UserError
from somabci.common.wording import listed
from somabci.study.score_tables.score_file import read_file
from somabci.study.score_tables.score_options import ScoreOptions
from somabci.study.score_tables.score_table import Score, ScoreTable


def read_scores(
    files: Path | Sequence[Path], options: ScoreOptions, arms: Sequence[str] = ()
) -> ScoreTable:
    """`arms` are those that the user chose; they may be headers."""
    paths = [files] if isinstance(files, Path) else dict.fromkeys(files)
    first, *others = tables = [read_file(path, options, arms) for path in paths]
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
    return replace(
        first,
        scores=scores,
        has_bands=any(table.has_bands for table in tables),
        metric=max((table.metric for table in tables), key=lambda metric: metric.n_classes),
        readings=[
            *(line for table in tables for line in table.readings),
            *who,
        ],
        notes=[*notes, *_alike(scores), *(note for table in tables for note in table.notes)],
        ids_are_per_set=per_set,
    )


def _kind(table: ScoreTable) -> str:
    bands = " by band" if table.has_bands else ""
    return f"{'simulated ' if table.simulated else ''}{table.metric.name}{bands}"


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
                "'arm', 'set' or 'session'."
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
