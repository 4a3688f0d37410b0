"""Stopping a run if a recording that an earlier run used is absent and was not taken out."""

import json
import os
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from somabci.common.errors import UserError
from somabci.common.wording import bulleted, counted
from somabci.study.cohort import Cohort, Exclusion
from somabci.study.sessions import DOWNLOADS
from somabci.study.sources.source import Found, Search, Source
from somabci.study.used_recordings import SELECTING_KEYS, Ids, UsedCohort

_MOST_LISTED = 20


def find_with_none_absent(search: Search, cohort: Cohort, earlier: Sequence[UsedCohort]) -> Found:
    known = _expected(cohort, earlier)
    expected = {ids: search.root / path for ids, path in known.items()}
    try:
        found = _find(search, cohort, earlier)
    except UserError as error:
        if absent := _not_on_disk(expected):
            raise UserError(f"{_message(search, absent, known)}\nAlso: {error}") from None
        raise
    # A recording that is found under its ids may have a new path, or be a link that leads nowhere.
    for session in found.sessions:
        for run in session.runs:
            ids = Ids(session.subject, session.session, run.run)
            if expected.pop(ids, None) and not Path(run.path).is_relative_to(DOWNLOADS):
                expected[ids] = Path(run.path)
    if absent := _not_on_disk(expected):
        raise UserError(_message(search, absent, known))
    return found


def known_exclusions(cohort: Cohort, earlier: Sequence[UsedCohort]) -> list[Exclusion]:
    """Those that name a recording of an earlier run, and so are no typing mistake."""
    accepted = {ids for used in earlier for ids in used.exclusions}
    files = [ids for used in earlier for ids, _ in used.files]
    return [
        exclusion
        for exclusion in cohort.exclude
        if _ids(exclusion) in accepted or any(map(_ids(exclusion).covers, files))
    ]


def _ids(exclusion: Exclusion) -> Ids:
    return Ids(exclusion.subject, exclusion.session, exclusion.run)


def _expected(cohort: Cohort, earlier: Sequence[UsedCohort]) -> dict[Ids, str]:
    """The files of earlier runs that the cohort, as it is now, still asks for."""
    excluded = [_ids(exclusion) for exclusion in cohort.exclude]
    return {
        ids: path
        for used in earlier
        if used.has_source(cohort.source)
        for ids, path in used.files
        if _selects(cohort.source, ids) and not any(own.covers(ids) for own in excluded)
    }


def _selects(source: Source, ids: Ids) -> bool:
    lists = {field: _listed(source, key) for key, field in SELECTING_KEYS.items()}
    return all(
        any(_is_same(entry, getattr(ids, field)) for entry in entries)
        for field, entries in lists.items()
        if entries
    )


def _listed(source: Source, key: str) -> tuple[Any, ...]:
    """In a simulated source, `runs` and `sessions` are counts and select nothing."""
    value = getattr(source, key, None)
    return value if isinstance(value, tuple) else ()


def _is_same(entry: Any, own: str) -> bool:
    """Where a source lists numbers, 4 selects the id 004."""
    return str(entry) == own or (isinstance(entry, int) and own.isdecimal() and int(own) == entry)


def _find(search: Search, cohort: Cohort, earlier: Sequence[UsedCohort]) -> Found:
    """A source refuses a listed subject or run with no files; but excluded ones need none."""
    try:
        return cohort.source.find(search)
    except UserError:
        shorter = _lists_without_excluded(cohort, earlier)
        if not shorter:
            raise
    return cohort.source.model_copy(update=shorter).find(search)


def _lists_without_excluded(cohort: Cohort, earlier: Sequence[UsedCohort]) -> dict[str, Any]:
    """The source's lists that get shorter without the ids whose known files are all excluded."""
    excluded = [_ids(exclusion) for exclusion in known_exclusions(cohort, earlier)]
    files = [ids for used in earlier for ids, _ in used.files]
    excluded += [ids for ids in files if any(own.covers(ids) for own in excluded)]
    expected = _expected(cohort, earlier)
    shorter = {}
    for key, field in SELECTING_KEYS.items():
        gone = {getattr(ids, field) for ids in excluded} - {getattr(ids, field) for ids in expected}
        listed = _listed(cohort.source, key)
        others = [one for one in listed if not any(_is_same(one, own) for own in gone - {None})]
        if 0 < len(others) < len(listed):
            shorter[key] = tuple(others)
    return shorter


def _not_on_disk(files: dict[Ids, Path]) -> dict[Ids, Path]:
    # Path.exists raises an error where a disk does not answer or a folder may not be read.
    return {ids: path for ids, path in files.items() if not os.path.exists(path)}  # noqa: PTH110


def first_few(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_LISTED
    return [*lines[:_MOST_LISTED], f"and {more} more"] if more > 0 else lines


def _widest(first: Ids, present: Collection[Ids]) -> Ids:
    """The subject or session of `first` if nothing of it is left, so one entry is enough."""
    wider = (Ids(first.subject), Ids(first.subject, first.session))
    return next((ids for ids in wider if not any(map(ids.covers, present))), first)


def _message(search: Search, absent: dict[Ids, Path], known: Collection[Ids]) -> str:
    lines = first_few([f"{path} ({ids})" for ids, path in absent.items()])
    first = _widest(next(iter(absent)), set(known) - set(absent))._asdict()
    entry = ", ".join(
        f"{key}: {json.dumps(own, ensure_ascii=False)}" for key, own in first.items() if own
    )
    return (
        f"cohort '{search.cohort}' lacks {counted(len(absent), 'recording')} that an earlier run "
        f"used. The results are kept.\n{bulleted(lines)}"
        "Put the files back, or mount their disk. If they have a new place, change 'source' in "
        f"{search.config_file}. To go on without a recording, add it there:\n"
        f"  exclude: [{{{entry}, reason: WHY}}]   # session and run are optional"
    )
