"""A paper's tables by person as files for `somabci stats`, each with its command."""

import re
import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from somabci.audit.extraction.finders.found import Series
from somabci.audit.extraction.tables.people import ByPerson
from somabci.audit.extraction.tables.table import Label
from somabci.common.storage import write_text
from somabci.common.tsv import tsv_text
from somabci.common.wording import key

MOST_ARMS = 8  # in the report of `stats`


class Written(NamedTuple):
    title: str
    path: Path
    command: str  # nothing where no column holds a score
    advice: str


def write_scores(papers: Sequence[tuple[str, Sequence[ByPerson]]], folder: Path) -> list[Written]:
    """`papers` has each paper's name and tables. Means are left out: `stats` makes its own."""
    written = []
    uses: Counter[str] = Counter()
    for paper, tables in papers:
        for table in tables:
            stem = "-".join(re.findall(r"[^\W_]+", f"{paper[:40]} {table.name[:30]}".lower()))
            uses[stem] += 1
            path = folder / "tables" / f"{stem}{f'.{uses[stem]}' * (uses[stem] > 1)}.tsv"
            person, *headers = _headers([table.person, *map(_name, table.columns, table.labels)])
            values = [dict(column.values) for column in table.columns]
            rows = [
                [_plain(who), *(_number(one.get(who)) for one in values)] for who in table.people
            ]
            write_text(path, tsv_text([person, *headers], rows))
            named = dict(zip((column.name for column in table.columns), headers, strict=True))
            options = list(_options(table, person, named))
            # A path that starts with a dash would be taken for an option.
            source, out = (
                f"./{p}" if str(p).startswith("-") else str(p) for p in (path, folder / path.stem)
            )
            command = shlex.join(["somabci", "stats", source, *options, "--out", out])
            written.append(
                Written(
                    f"{paper}, {table.name}", path, command * bool(table.scores), _advice(table)
                )
            )
    return written


def _advice(table: ByPerson) -> str:
    if not table.scores:
        return "No column holds an accuracy, an AUC or a kappa, which somabci stats needs."
    if len(table.scores) > MOST_ARMS:
        return f"This analyses the {MOST_ARMS} columns with the highest means:"
    return "This analyses it again:"


def _name(column: Series, label: Label) -> str:
    """A row of bare numbers would be taken for data."""
    if any(map(str.isalpha, column.name)):
        return column.name
    return f"{' '.join(label[:-1]) or 'Column'} {column.name}"


def _plain(text: str) -> str:
    """Without the marks of raised and lowered signs."""
    return re.sub(r"(?<=[A-Za-z])_(?=\d)|\^[a-z*†]$", "", text)


def _number(text: str | None) -> float | None:
    return None if text is None else float(text)


def _headers(names: Sequence[str]) -> list[str]:
    """`stats` parts a list of headers at commas, and compares them without their signs."""
    headers: list[str] = []
    for name in names:
        name = header = _plain(name).replace(",", ";")
        for n in range(2, len(names) + 2):
            if key(header) and key(header) not in map(key, headers):
                break
            header = f"{name} ({n})"
        headers.append(header)
    return headers


def _options(table: ByPerson, person: str, headers: dict[str, str]) -> Iterator[str]:
    best = table.best_first[:MOST_ARMS]
    scores = [headers[column.name] for column in table.scores if column in best]
    yield from ("--column", f"subject={person}")
    yield from ("--column", f"{'arm' if scores[1:] else 'accuracy'}={','.join(scores)}")
    if table.metric:
        yield from ("--metric", table.metric)
    yield from ("--scale", "fraction" if table.is_fraction else "percent")
    trials, classes, source = table.design
    if table.trials and not (trials and source == "you gave"):
        yield from ("--column", f"n_trials={headers[table.trials.name]}")
    elif trials:
        yield from ("--n-trials", str(trials))
    if classes:
        yield from ("--classes", str(classes))
