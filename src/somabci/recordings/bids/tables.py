"""Tables as BIDS defines them: one row per line, and a JSON file that describes the columns."""

import csv
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from somabci.common.errors import UserError
from somabci.common.storage import read_at_most
from somabci.common.table_files import MAX_BYTES, decoded, too_large
from somabci.common.user_tables import Row, UserTable, key, read_user_table
from somabci.recordings.files.companions import check_fetched


def read_table(path: Path, expect: Iterable[str]) -> UserTable | None:
    """A BIDS table or a lab's own. None if it has no rows."""
    check_fetched([path])
    expected = list(expect)
    if path.suffix.lower() != ".xlsx":
        text, notes = decoded(path, read_at_most(path, MAX_BYTES, too_large(path)))
        if not text.strip():
            return None
        if '"' in text and (rows := _one_row_per_line(text, expected)):
            headers = {key(name): name for name in rows.pop(0)[1]}
            named = [Row(n, dict(zip(headers, cells, strict=True))) for n, cells in rows]
            return UserTable(path, headers, named, tuple(notes), "\t") if named else None
    table = read_user_table(path, expected)
    return table if table.rows else None


def _one_row_per_line(text: str, expected: list[str]) -> list[tuple[int, list[str]]]:
    """The header and rows, if every line has the header's number of tabs.

    In BIDS a quotation mark is text. A CSV reader would join the rows from `"Hello` to `world"`.
    """
    lines = text.replace("\r\n", "\n").split("\n")
    header = _cells(lines[0], lines[0].count("\t") + 1)
    names = {key(name) for name in header} - {""}
    if len(names) < max(len(header), 2) or names.isdisjoint(expected):
        return []
    rows = []
    for number, line in enumerate(lines[1:], 2):
        if line.strip() and line != lines[0]:
            if len(cells := _cells(line, len(header))) != len(header):
                return []
            rows.append((number, cells))
    return [(1, header), *rows]


def _cells(line: str, width: int) -> list[str]:
    if line.count("\t") >= width:  # a tab inside a cell stands in quotation marks
        try:
            return [cell.strip() for cell in next(csv.reader([line], delimiter="\t"))]
        except csv.Error:
            return []
    return [_unquoted(cell.strip()) for cell in line.split("\t")]


def _unquoted(cell: str) -> str:
    inside = cell[1:-1]
    is_quoted = len(cell) > 1 and cell[0] == cell[-1] == '"' and '"' not in inside.replace('""', "")
    return inside.replace('""', '"').strip() if is_quoted else cell


def column_descriptions(sidecars: Iterable[Path], *needed: str) -> dict[str, dict[str, Any]]:
    """By the column's key. A later file overrides; one without a `needed` field may be anything."""
    columns: dict[str, dict[str, Any]] = {}
    for path in sidecars:
        check_fetched([path])
        text = read_at_most(path, MAX_BYTES, too_large(path)).decode("utf-8-sig", "replace")
        try:
            content = json.loads(text)
            columns |= {key(name): own for name, own in content.items() if isinstance(own, dict)}
        except (ValueError, AttributeError, RecursionError) as error:
            if any(field in text for field in needed):
                raise UserError(
                    f"{path}: is not a JSON description of columns ({error}). Correct or remove it."
                ) from None
    return columns
