"""A page's lines in reading order, without line numbers."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from statistics import median

from somabci.audit.extraction.formats.pdf_words import Row, Word

_FEWEST_LINES = 5
_FEWEST_PAIRS = 3
_FEWEST_WORDS = 4  # in a line of prose


def without_line_numbers(rows: list[Row]) -> list[Row]:
    """Manuscripts number their lines in a margin, where a number can cut a result in two."""
    words = [word for row in rows for word in row.words]
    prose = [row for row in rows if _is_prose(row.words)]
    edges = [word for row in prose for word in row.words if not word.text.isdecimal()]
    if not edges:
        return rows
    left, right = min(word.left for word in edges), max(word.right for word in edges)
    numbers = [word for word in words if word.text.isdecimal() and len(word.text) < 6]
    heights = {round(row.baseline) for row in prose}
    dropped: set[int] = set()
    for margin in [w for w in numbers if w.right < left], [w for w in numbers if w.left > right]:
        values = sorted(int(word.text) for word in margin)
        counts_lines = sum(b - a in (1, 5) for a, b in pairwise(values)) >= _FEWEST_LINES - 1
        # The first column of a wide table counts too, but stands beside no prose.
        ids = set(map(id, margin))
        beside = sum(
            not heights.isdisjoint(range(round(row.baseline) - 2, round(row.baseline) + 3))
            for row in rows
            if not ids.isdisjoint(map(id, row.words))
        )
        if counts_lines and beside >= 2:
            dropped |= ids
    kept = (replace(row, words=[w for w in row.words if id(w) not in dropped]) for row in rows)
    return [row for row in kept if row.words]


def in_reading_order(rows: list[Row], middle: float) -> list[Row]:
    """Most files draw one column and then the other. Some draw each line across both."""
    halves = [_halves(row, middle) for row in rows]
    pairs = [pair for pair in halves if len(pair) == 2]
    starts = [right.words[0].left for left, right in pairs if _is_prose(right.words)]
    if sum(all(_is_prose(half.words) for half in pair) for pair in pairs) < _FEWEST_PAIRS:
        return _with_cells_joined(rows)
    edge = median(starts)
    for n, (row, pair) in enumerate(zip(rows, halves, strict=True)):
        starts_column = abs(pair[-1].words[0].left - edge) < 2
        if not (starts_column or any(_is_prose(half.words) for half in pair)):
            halves[n] = [row]  # of a table as wide as the page
    ordered: list[Row] = []
    waiting: list[Row] = []
    for row in (half for pair in halves for half in pair):
        if row.words[0].left > middle:
            waiting.append(row)
        elif row.words[-1].right < middle:
            ordered.append(row)
        else:
            ordered += [*waiting, row]
            waiting = []
    return ordered + waiting


def _halves(row: Row, middle: float) -> list[Row]:
    for count, (before, after) in enumerate(pairwise(row.words), 1):
        if before.right < middle < after.left and after.left - before.right > row.size:
            return [replace(row, words=part) for part in (row.words[:count], row.words[count:])]
    return [row]


def _with_cells_joined(rows: list[Row]) -> list[Row]:
    """A table that is drawn column by column gives each cell as a line of its own."""
    joined: list[Row] = []
    open_rows: dict[tuple[int, int], list[Row]] = defaultdict(list)
    for row in rows:
        if _is_prose(row.words):
            open_rows.clear()
            joined.append(row)
            continue
        level = open_rows[row.turn, round(row.baseline)]
        is_cell = len(row.words) <= 3
        if level and is_cell and level[-1].words[-1].right < row.words[0].left:
            level[-1].words += row.words
        else:
            joined.append(row)
            level += [row] * is_cell
    return joined


def _is_prose(words: list[Word]) -> bool:
    return sum(word.text.isalpha() and word.text.islower() for word in words) >= _FEWEST_WORDS
