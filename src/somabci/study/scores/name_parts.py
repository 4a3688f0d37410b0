"""Columns made from the parts of an id such as `sub-01_ses-02`, or of the file's name."""

import re
import shlex
from collections.abc import Mapping
from dataclasses import replace

from somabci.common.errors import UserError
from somabci.common.user_tables import Row, UserTable, is_blank, key
from somabci.common.wording import clipped
from somabci.study.scores.summary_rows import may_name_a_summary

_PART = re.compile(r"(\{[^{}]*\}|\*)")
_SUBJECT_AND_SESSION = re.compile(
    r"(?i)(sub(?:ject|j)?[-_ ]?|participant[-_ ]?|[sp][-_]?)[a-z]?\d+([-_ ]*(?:sess?(?:ion)?|day)"
    r"[-_ ]?)\d+"
)


class NamePattern:
    """`{name}` takes the text up to what follows it in the pattern, and `*` skips any text."""

    def __init__(self, pattern: str) -> None:
        first, *rest = _PART.split(pattern)
        parts, texts = rest[::2], rest[1::2]
        self.names = [part[1:-1].strip() for part in parts if part != "*"]
        keys = set(map(key, self.names))
        if not keys or "" in keys or len(keys) < len(self.names) or not all(texts[:-1]):
            raise UserError(
                f"the pattern '{clipped(pattern)}' must name each part once, in braces, with text "
                "between two parts, as in 'sub-{subject}_ses-{session}'."
            )
        steps = [
            (".*?" if part == "*" else "(.+?)") + re.escape(text)
            for part, text in zip(parts, texts, strict=True)
        ]
        # No step but the last is tried twice, so a name that does not fit is refused at once.
        steps[:-1] = [f"(?>{step})" for step in steps[:-1]]
        self._expression = re.compile(re.escape(first) + "".join(steps))

    def parts(self, text: str) -> dict[str, str] | None:
        found = self._expression.fullmatch(text)
        return found and dict(zip(map(key, self.names), found.groups(), strict=True))


def with_name_parts(table: UserTable, split: Mapping[str, str], file_name: str | None) -> UserTable:
    """`split` gives a pattern by header; the parts take the place of that column."""
    for header, pattern in split.items():
        table = _split(table, table.require(header), pattern)
    if not file_name:
        return table
    named = NamePattern(file_name)
    if not (parts := named.parts(table.path.stem) or named.parts(table.path.name)):
        raise UserError(
            f"{table.path}: its name does not fit --file-name '{file_name}'. Correct the pattern, "
            "in which * stands for any text, or leave this file out."
        )
    rows = [Row(row.number, row.cells | parts) for row in table.rows]
    return _with_columns(table, named, rows)


def _split(table: UserTable, column: str, pattern: str) -> UserTable:
    named, rows = NamePattern(pattern), []
    for row in table.rows:
        cells = dict(row.cells)
        text = cells.pop(column)
        parts = named.parts(text)
        if not parts and not (is_blank(text) or may_name_a_summary(text)):
            raise table.error(
                row,
                f"'{clipped(text)}' under '{table.headers[column]}' does not fit the pattern "
                f"'{pattern}' of --split. Correct one of the two.",
            )
        # A row such as `Mean` keeps its name, by which it is left out later.
        rows.append(Row(row.number, cells | (parts or dict.fromkeys(map(key, named.names), text))))
    headers = {name: header for name, header in table.headers.items() if name != column}
    return _with_columns(replace(table, headers=headers), named, rows)


def _with_columns(table: UserTable, pattern: NamePattern, rows: list[Row]) -> UserTable:
    if taken := table.column(*pattern.names):
        raise UserError(
            f"{table.path}: has a column '{table.headers[taken]}' already. Give that part of the "
            "pattern another name, or write * in its place."
        )
    headers = table.headers | {key(name): name for name in pattern.names}
    return replace(table, headers=headers, rows=rows)


def split_hint(table: UserTable, column: str) -> str | None:
    """The option for a column whose ids plainly hold a subject and a session."""
    found = [_SUBJECT_AND_SESSION.fullmatch(row.cells[column]) for row in table.rows[:2]]
    if not (found and found[0] and all(found)):
        return None
    before, between = found[0].groups()
    option = f"{table.headers[column]}={before}{{subject}}{between}{{session}}"
    return f"--split {shlex.quote(option)}"
