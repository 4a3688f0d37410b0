"""How a text file of numbers begins: its comments, column names, delimiter and first rows.

Snakemake imports this, so it imports nothing heavy.
"""

import codecs
import csv
import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from somabci.common.user_tables import is_blank, plain_signs
from somabci.recordings.limits import MAX_CHANNELS

TEXT_ENDINGS = (".csv", ".tsv", ".txt")
LONGEST_LINE = 2**16  # characters
COMMENT_SIGNS = ("#", "%", "//")
_HEAD_ROWS, _HEAD_CHARACTERS = 600, 2**20
_LINES_ABOVE = 200  # that may stand above the first row of numbers
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?|(?i:[+-]?inf|nan)")
_UNIT = re.compile(r"[(\[]?(.{0,2}V|(micro|milli)?volts?|[mu]?s|sec(onds)?|g|%|-|)[)\]]?")


@dataclass(frozen=True)
class TextHead:
    encoding: str
    delimiter: str  # a space stands for any run of white space
    above: tuple[str, ...]  # the lines above the first row
    names: tuple[str, ...]  # empty if the file has none
    rows: tuple[list[str], ...]  # the first few hundred
    is_whole: bool  # the file has no more rows

    @property
    def width(self) -> int:
        return len(self.names) or max(map(len, self.rows), default=0)

    def cells(self, column: int) -> list[str]:
        return [row[column].strip() if column < len(row) else "" for row in self.rows]

    def numbers(self, column: int) -> list[float]:
        """Of a column that holds mostly numbers. Any other gives none."""
        filled = [cell for cell in self.cells(column) if not is_blank(cell)]
        found = [float(plain(cell).replace(",", ".")) for cell in filled if is_number(cell)]
        return found if 2 * len(found) > len(filled) else []


def plain(cell: str) -> str:
    """Without padding and typeset signs."""
    return plain_signs(cell.strip())


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(plain(cell)) is not None


def split_lines(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    """One row for each line, so that a stray quotation mark cannot join lines."""
    for line in lines:
        if '"' in line:
            yield next(csv.reader([line.strip(" \n")], delimiter=delimiter, skipinitialspace=True))
        else:
            yield line.split() if delimiter == " " else line.rstrip("\n").split(delimiter)


def read_head(path: Path) -> TextHead | None:
    """None for a file that is empty or not text, or whose rows are too long."""
    with path.open("rb") as stream:
        opening = stream.read(2**16)
    encoding = _encoding(opening)
    lines: list[str] = []
    size = 0
    with path.open(encoding=encoding, errors="replace") as text:
        while len(lines) < _HEAD_ROWS + _LINES_ABOVE and size < _HEAD_CHARACTERS:
            line = text.readline(LONGEST_LINE)
            if not line.strip("\0"):  # a crash can leave zeros at a file's end
                break
            lines.append(line)
            size += len(line)
        is_whole = not text.read(1)
    if not "".join(lines).strip() or "\0" in lines[0] or len(lines[0]) == LONGEST_LINE:
        return None
    delimiter, first = _first_row(lines)
    body = (line for line in lines[first:] if not line.startswith(COMMENT_SIGNS))
    rows = [row for row in split_lines(body, delimiter) if "".join(row).strip()]
    names = _names(lines[:first], delimiter, rows)
    if max(map(len, (names, *rows))) > 2 * MAX_CHANNELS:
        return None
    return TextHead(encoding, delimiter, tuple(lines[:first]), names, tuple(rows), is_whole)


def _encoding(opening: bytes) -> str:
    if opening.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-32" if opening.startswith(codecs.BOM_UTF32_LE) else "utf-16"
    return "cp1252" if "\ufffd" in opening.decode(errors="replace")[:-1] else "utf-8-sig"


def _first_row(lines: list[str]) -> tuple[str, int]:
    """The delimiter that gives most numbers, and the line at which they begin."""
    some = [line for line in lines[-12:] if not line.startswith(COMMENT_SIGNS)]
    counts = {
        mark: sorted(sum(map(is_number, row)) for row in split_lines(some, mark)) or [0]
        for mark in "\t;|, "
    }
    # A comma also stands within numbers, and a space after any delimiter.
    dividing = [mark for mark in counts if counts[mark][len(counts[mark]) // 2] >= 2]
    delimiter = dividing[0] if dividing else max("\t;,", key="".join(lines).count)
    for index, row in enumerate(split_lines(lines[:_LINES_ABOVE], delimiter)):
        numbers = sum(map(is_number, row))
        enough = max(1, min(3, counts[delimiter][len(counts[delimiter]) // 2]))
        is_header = _numbers_its_columns(row) and not index
        if numbers >= enough and not is_header and not lines[index].startswith(COMMENT_SIGNS):
            return delimiter, index
    return delimiter, len(lines)


def _numbers_its_columns(row: list[str]) -> bool:
    """As pandas heads an array: 0, 1, 2."""
    numbers = [cell.strip() for cell in row if is_number(cell)]
    counts = ([str(n) for n in range(start, start + len(numbers))] for start in (0, 1))
    return len(numbers) > 2 and numbers in counts


def _names(above: list[str], delimiter: str, rows: list[list[str]]) -> tuple[str, ...]:
    """From the last line that names the columns. A line of units below it is added to them."""
    lines = [line for line in above if line.strip(f" \t\n{delimiter}")]
    units: list[str] = []
    for line in reversed(lines[-4:] if rows else lines[:1]):
        cells = [cell.strip() for cell in next(split_lines([line.lstrip("#%/ ")], delimiter))]
        is_remark = line.startswith(COMMENT_SIGNS) and (
            not rows or len(cells) != len(rows[0]) or "=" in line
        )
        if is_remark or sum(map(bool, cells)) < 2:
            continue
        if all(map(_UNIT.fullmatch, cells)):
            units = [cell.strip("()[]-") for cell in cells]
            continue
        pairs = itertools.zip_longest(cells, units[: len(cells)], fillvalue="")
        return tuple(f"{name} ({unit})" if unit else name for name, unit in pairs)
    return ()
